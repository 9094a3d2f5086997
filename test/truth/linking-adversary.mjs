// An adversary who has the stored summaries and first runs, and tries to find each install's next one.
// Each measure of likeness picks one candidate, and the adversary is credited with the measure that does best.

const WEEK_MS = 7 * 86_400_000;
const AGES = ['first_week', 'first_month', 'half_year', 'older'];
/** What a shared detail is worth against the distance of the totals. */
const REWARDS = [0, 0.1, 0.3, 1];
const TRAINING_ROUNDS = 60;

const sum = (items, valueOf) => items.reduce((total, item) => total + valueOf(item), 0);

/** What the adversary sees of an event. With `totalsAlone` that is the context of every summary and each entry's `total`. */
function sightingOf(install, { event, timestamp, properties }, totalsAlone) {
  const totals = new Map();
  const values = new Map();
  for (const [key, { total, fields = {} }] of Object.entries(properties.counts)) {
    if (total) totals.set(key, Math.log2(1 + total));
    for (const [field, labels] of totalsAlone ? [] : Object.entries(fields)) {
      for (const label of Object.keys(labels)) {
        values.set(`${key} ${field} ${label}`, 'cell');
        values.set(`${field} ${label}`, field);
      }
    }
  }
  const runtime = totalsAlone ? undefined : properties.runtime_major;
  if (runtime) values.set(`runtime ${runtime}`, 'runtime');
  const isFirstRun = event === 'release_first_run';
  const isMain = !isFirstRun && !properties.another_release;
  return { ...properties, install, time: Date.parse(timestamp), isFirstRun, isMain, totals, values, runtime };
}

/** Gives each sighting its `cells`: all its totals and values, weighted by their rarity. */
function weigh(sightings) {
  const namesOf = ({ totals, values }) => [...totals.keys(), ...values.keys()];
  const seen = new Map();
  for (const name of sightings.flatMap(namesOf)) seen.set(name, (seen.get(name) ?? 0) + 1);
  for (const each of sightings) {
    each.cells = new Map(namesOf(each).map((name) => [name, Math.log(sightings.length / seen.get(name))]));
    each.length = Math.hypot(...each.cells.values()) || 1;
    each.cosines = new Map();
  }
}

function cosine(a, b) {
  if (!a.cosines.has(b)) {
    let product = 0;
    for (const [name, weight] of a.cells) product += weight * (b.cells.get(name) ?? 0);
    a.cosines.set(b, product / (a.length * b.length));
  }
  return a.cosines.get(b);
}

/** The ways in which two sightings are alike, as numbers by name. `bridges` may be of the same install as both. */
function likenessOf(a, b, bridges) {
  const likeness = {
    cosine: cosine(a, b),
    bridge: Math.max(0, ...bridges.map((bridge) => Math.min(cosine(a, bridge), cosine(b, bridge)))),
    sameRelease: Number(a.app_version === b.app_version),
    olderRelease: Number(b.app_version < a.app_version),
    sameAge: Number(a.install_age === b.install_age),
    otherRuntime: Number(Boolean(a.runtime && b.runtime) && a.runtime !== b.runtime),
    allRuns: Math.abs(Math.log2(a.size / b.size)),
    sizeOfCandidate: Math.log2(b.size),
    valuesOfCandidate: b.values.size,
    distance: 0,
    sharedTotals: 0,
    shared: 0,
  };
  for (const [key, total] of a.totals) {
    likeness.distance += Math.abs(total - (b.totals.get(key) ?? 0));
    if (b.totals.has(key)) likeness.sharedTotals += a.cells.get(key) * Math.min(total, b.totals.get(key));
  }
  for (const [key, total] of b.totals) if (!a.totals.has(key)) likeness.distance += total;
  for (const [name, field] of a.values) {
    if (!b.values.has(name)) continue;
    likeness.shared++;
    likeness[`shared ${field}`] = (likeness[`shared ${field}`] ?? 0) + a.cells.get(name);
  }
  return likeness;
}

/** One search for each sighting that has a next one: the likeness of each candidate, and which is the right one. */
function searchesIn(sightings, isCandidate, bridgesOf) {
  return sightings.flatMap((from) => {
    const candidates = sightings.filter((to) => to.os === from.os && isCandidate(from, to));
    const right = candidates.findIndex(({ install }) => install === from.install);
    if (right < 0) return [];
    const bridges = bridgesOf(from);
    return { install: from.install, right, candidates: candidates.map((to) => likenessOf(from, to, bridges)) };
  });
}

/** 1 if the right candidate scores highest. A tie is worth the chance of a guess. */
function creditFor(scores, right) {
  const best = Math.max(...scores);
  return scores[right] === best ? 1 / scores.filter((score) => score === best).length : 0;
}

const dot = (weights, row) => row.reduce((total, value, at) => total + value * weights[at], 0);

/** The weights of a conditional logit model, by gradient ascent with momentum. */
function train(searches, width) {
  const [weights, speed] = [new Float64Array(width), new Float64Array(width)];
  for (let round = 0; round < TRAINING_ROUNDS; round++) {
    const slope = weights.map((weight) => -2 * weight);
    for (const { rows, right } of searches) {
      const scores = rows.map((row) => dot(weights, row));
      const best = Math.max(...scores);
      const odds = scores.map((score) => Math.exp(score - best));
      const all = sum(odds, (each) => each);
      for (const [at, row] of rows.entries()) {
        const error = Number(at === right) - odds[at] / all;
        for (let column = 0; column < width; column++) slope[column] += error * row[column];
      }
    }
    for (let column = 0; column < width; column++) {
      speed[column] = 0.8 * speed[column] + (0.1 * slope[column]) / Math.max(1, searches.length);
      weights[column] += speed[column];
    }
  }
  return weights;
}

/** The credit of a measure that learns how to weigh all others from the true pairs of the other half of the installs. */
function learnedCredit(searches) {
  const all = searches.flatMap(({ candidates }) => candidates);
  const names = new Set();
  for (const likeness of all) for (const name in likeness) names.add(name);
  const columns = [...names].map((name) => {
    const mean = sum(all, (each) => each[name] ?? 0) / all.length;
    return { name, deviation: Math.sqrt(sum(all, (each) => ((each[name] ?? 0) - mean) ** 2) / all.length) || 1 };
  });
  const rowOf = (likeness) => columns.map(({ name, deviation }) => (likeness[name] ?? 0) / deviation);
  const scaled = searches.map((search) => ({ ...search, rows: search.candidates.map(rowOf) }));
  const halves = [0, 1].map((half) => scaled.filter(({ install }) => install % 2 === half));
  return sum([0, 1], (half) => {
    const weights = train(halves[1 - half], columns.length);
    return sum(halves[half], ({ rows, right }) => creditFor(rows.map((row) => dot(weights, row)), right));
  });
}

/** For each measure, in how many of 100 searches it finds the right candidate. */
function successOf(searches) {
  const creditOf = (scoreOf) => sum(searches, ({ candidates, right }) => creditFor(candidates.map(scoreOf), right));
  const credits = {
    cosine: creditOf(({ cosine }) => cosine),
    bridged: creditOf(({ cosine, bridge }) => cosine + bridge),
    learned: learnedCredit(searches),
  };
  for (const reward of REWARDS) credits[`distance ${reward}`] = creditOf(({ distance, shared }) => reward * shared - distance);
  return Object.fromEntries(Object.entries(credits).map(([name, credit]) => [name, (100 * credit) / searches.length]));
}

function isNextWeek(from, to) {
  const isNewMonth = new Date(from.time).getUTCMonth() !== new Date(to.time).getUTCMonth();
  const aged = AGES.indexOf(to.install_age) - AGES.indexOf(from.install_age);
  return to.time === from.time + WEEK_MS && to.first_in_month === isNewMonth && (aged === 0 || aged === 1);
}

const isNextRelease = (from, to) => !to.newcomer && to.time > from.time && to.app_version > from.app_version;

/**
 * How well each measure links `summaries` to those of the next week, and `firstRuns` to those of a later release.
 * `stored` has a list of events for each install, which serves only to train the adversary and to check its answers.
 */
export function link(stored, { totalsAlone }) {
  const sightings = stored.flatMap((events, install) => events.map((each) => sightingOf(install, each, totalsAlone)));
  for (const each of sightings) each.size = 1 + sum([...each.totals.values()], (log) => 2 ** log - 1);
  weigh(sightings);
  const main = sightings.filter(({ isMain }) => isMain);
  const firstRuns = sightings.filter(({ isFirstRun }) => isFirstRun);
  const bridgesOf = ({ os, time }) =>
    sightings.filter((each) => !each.isMain && each.os === os && each.time >= time && each.time < time + 2 * WEEK_MS);
  return {
    summaries: successOf(searchesIn(main, isNextWeek, bridgesOf)),
    firstRuns: successOf(searchesIn(firstRuns, isNextRelease, () => [])),
  };
}
