// An adversary who has the stored summaries and first runs, and tries to find each install's next one.
// Each measure of likeness picks one candidate, and the adversary is credited with the measure that does best.

const WEEK_MS = 7 * 86_400_000;
const AGES = ['first_week', 'first_month', 'half_year', 'older'];
/** What a shared detail is worth against the distance of the totals. */
const REWARDS = [0, 0.1, 0.3, 1];
const TRAINING_ROUNDS = 60;

const sum = (items, amountOf) => items.reduce((total, item) => total + amountOf(item), 0);

/** The ways in which two sightings are alike. What their values share is added up for each field, in further columns. */
const COLUMNS = ['cosine', 'bridge', 'distance', 'shared'];
const FIXED_COLUMNS = 13;

/** What the adversary sees of an event. With `totalsAlone` that is the context of every summary and each entry's `total`. */
function sightingOf(install, { event, timestamp, properties }, totalsAlone) {
  const cells = new Map();
  let size = 1;
  for (const [key, { total, fields = {} }] of Object.entries(properties.counts)) {
    if (total) cells.set(key, { logTotal: Math.log2(1 + total) });
    size += total ?? 0;
    for (const [field, labels] of totalsAlone ? [] : Object.entries(fields)) {
      for (const label of Object.keys(labels)) {
        cells.set(`${key} ${field} ${label}`, { field: 'in one entry' });
        cells.set(`${field} ${label}`, { field });
      }
    }
  }
  const runtime = totalsAlone ? undefined : properties.runtime_major;
  if (runtime) cells.set(`runtime ${runtime}`, { field: 'runtime' });
  const isFirstRun = event === 'release_first_run';
  const isMain = !isFirstRun && !properties.another_release;
  const { os, app_version: release, install_age: age, first_in_month: isFirstInMonth, newcomer } = properties;
  const time = Date.parse(timestamp);
  return { install, os, release, age, isFirstInMonth, newcomer, time, isFirstRun, isMain, size, runtime, cells };
}

/** Gives a function that measures the likeness of two sightings, as a row of numbers that begins with `COLUMNS`. */
function createMeasures(sightings) {
  const known = new Map();
  const fields = [];
  for (const [name, { field }] of sightings.flatMap(({ cells }) => [...cells])) {
    if (field && !fields.includes(field)) fields.push(field);
    if (!known.has(name)) known.set(name, { id: known.size, seen: 0, column: FIXED_COLUMNS + fields.indexOf(field) });
    known.get(name).seen++;
  }
  for (const [at, each] of sightings.entries()) {
    const list = [...each.cells].map(([name, { logTotal = 0 }]) => {
      const { id, seen, column } = known.get(name);
      return { id, column, logTotal, rarity: Math.log(sightings.length / seen) };
    });
    const logTotals = new Float32Array(known.size).fill(-1);
    for (const { id, logTotal } of list) logTotals[id] = logTotal;
    const length = Math.hypot(...list.map(({ rarity }) => rarity)) || 1;
    Object.assign(each, { at, list, logTotals, length, sumOfLogs: sum(list, ({ logTotal }) => logTotal) });
  }
  const cosines = new Float32Array(sightings.length ** 2).fill(-1);
  /** The cosine of their cells, weighted by rarity. */
  function cosine(a, b) {
    const at = a.at * sightings.length + b.at;
    if (cosines[at] < 0) {
      let product = 0;
      for (const { id, rarity } of a.list) if (b.logTotals[id] >= 0) product += rarity ** 2;
      cosines[at] = product / (a.length * b.length);
    }
    return cosines[at];
  }

  return (a, b, bridges) => {
    const row = new Float64Array(FIXED_COLUMNS + fields.length);
    let [bridged, sharedLogs, rareLogs, shared] = [0, 0, 0, 0];
    for (const bridge of bridges) bridged = Math.max(bridged, Math.min(cosine(a, bridge), cosine(b, bridge)));
    for (const { id, column, logTotal, rarity } of a.list) {
      if (b.logTotals[id] < 0) continue;
      const common = Math.min(logTotal, b.logTotals[id]);
      sharedLogs += common;
      rareLogs += rarity * common;
      if (logTotal > 0) continue;
      shared++;
      row[column] += rarity;
    }
    const distance = a.sumOfLogs + b.sumOfLogs - 2 * sharedLogs;
    const hasOtherRuntime = Boolean(a.runtime && b.runtime) && a.runtime !== b.runtime;
    const context = [a.release === b.release, b.release < a.release, a.age === b.age, hasOtherRuntime].map(Number);
    const sizes = [Math.abs(Math.log2(a.size / b.size)), Math.log2(b.size), b.list.length, b.sumOfLogs];
    row.set([cosine(a, b), bridged, distance, shared, rareLogs, ...context, ...sizes]);
    return row;
  };
}

/** One search for each sighting that has a next one: a row for each candidate, and which is the right one. */
function searchesIn(sightings, isCandidate, measure, bridgesOf) {
  return sightings.flatMap((from) => {
    const candidates = sightings.filter((to) => to.os === from.os && isCandidate(from, to));
    const right = candidates.findIndex(({ install }) => install === from.install);
    if (right < 0) return [];
    const bridges = bridgesOf(from);
    return { install: from.install, right, rows: candidates.map((to) => measure(from, to, bridges)) };
  });
}

function dot(weights, row) {
  let product = 0;
  for (let column = 0; column < weights.length; column++) product += weights[column] * row[column];
  return product;
}

/** In how many searches the right candidate scores highest under these weights. A tie is worth the chance of a guess. */
function creditFor(searches, weights) {
  return sum(searches, ({ rows, right }) => {
    const scores = rows.map((row) => dot(weights, row));
    const best = Math.max(...scores) - 1e-5;
    return scores[right] >= best ? 1 / scores.filter((score) => score >= best).length : 0;
  });
}

/** The weights of a conditional logit model, by gradient ascent with momentum and a ridge penalty. */
function train(searches) {
  const all = searches.flatMap(({ rows }) => rows);
  const variances = (all[0] ?? []).map((_, column) => {
    const mean = sum(all, (row) => row[column]) / all.length;
    return sum(all, (row) => (row[column] - mean) ** 2) / all.length + 1e-3;
  });
  const [weights, speed] = [variances.map(() => 0), variances.map(() => 0)];
  for (let round = 0; round < TRAINING_ROUNDS; round++) {
    const slope = weights.map((weight, column) => -2 * weight * variances[column]);
    for (const { rows, right } of searches) {
      const scores = rows.map((row) => dot(weights, row));
      const best = Math.max(...scores);
      const odds = scores.map((score) => Math.exp(score - best));
      const allOdds = sum(odds, (each) => each);
      for (let at = 0; at < rows.length; at++) {
        const [row, error] = [rows[at], Number(at === right) - odds[at] / allOdds];
        for (let column = 0; column < row.length; column++) slope[column] += error * row[column];
      }
    }
    for (let column = 0; column < weights.length; column++) {
      speed[column] = 0.8 * speed[column] + (0.1 * slope[column]) / variances[column] / searches.length;
      weights[column] += speed[column];
    }
  }
  return weights;
}

/** For each measure, in how many of 100 searches it finds the right candidate. */
function successOf(searches) {
  const creditOf = (weights) =>
    creditFor(
      searches,
      COLUMNS.map((name) => weights[name] ?? 0),
    );
  const [even, odd] = [0, 1].map((half) => searches.filter(({ install }) => install % 2 === half));
  const credits = {
    cosine: creditOf({ cosine: 1 }),
    bridged: creditOf({ cosine: 1, bridge: 1 }),
    ...Object.fromEntries(REWARDS.map((shared) => [`distance ${shared}`, creditOf({ distance: -1, shared })])),
    // It learns how to weigh all columns from the true pairs of the other half of the installs.
    learned: creditFor(even, train(odd)) + creditFor(odd, train(even)),
  };
  return Object.fromEntries(Object.entries(credits).map(([name, credit]) => [name, (100 * credit) / searches.length]));
}

function isNextWeek(from, to) {
  if (to.time !== from.time + WEEK_MS) return false;
  const isNewMonth = new Date(from.time).getUTCMonth() !== new Date(to.time).getUTCMonth();
  const aged = AGES.indexOf(to.age) - AGES.indexOf(from.age);
  return to.isFirstInMonth === isNewMonth && (aged === 0 || aged === 1);
}

const isNextRelease = (from, to) => !to.newcomer && to.time > from.time && to.release > from.release;

/**
 * How well each measure links `summaries` to those of the next week, and `firstRuns` to those of a later release.
 * `stored` has a list of events for each install, which serves only to train the adversary and to check its answers.
 */
export function link(stored, { totalsAlone }) {
  const sightings = stored.flatMap((events, install) => events.map((each) => sightingOf(install, each, totalsAlone)));
  const measure = createMeasures(sightings);
  const main = sightings.filter(({ isMain }) => isMain);
  const firstRuns = sightings.filter(({ isFirstRun }) => isFirstRun);
  const bridgesOf = ({ os, time }) =>
    sightings.filter((each) => !each.isMain && each.os === os && each.time >= time && each.time < time + 2 * WEEK_MS);
  return {
    summaries: successOf(searchesIn(main, isNextWeek, measure, bridgesOf)),
    firstRuns: successOf(searchesIn(firstRuns, isNextRelease, measure, () => [])),
  };
}

/** Of 100 `summaries` or `firstRuns`, how many are linked by the measure that is best on average over some results. */
export function linkedBy(results, seen, kind) {
  const meanOf = (measure) => results.reduce((sum, result) => sum + result[seen][kind][measure], 0) / results.length;
  return Math.max(...Object.keys(results[0][seen][kind]).map(meanOf));
}
