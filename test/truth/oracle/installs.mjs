// The figures that count installs: `current`, `active`, `adoption`, `context`, `anonymity` and `input`.
import { between, exactly, hidden, near, oneOf, scoreInterval } from './expectations.mjs';
import { groupBy, groupsOf, ofBusiest, personWeeks, remembered, reporters, sum, where } from './groups.mjs';
import { dateOf, dayOf } from './records.mjs';
import { keyOf, valuesOf, weightOf } from './truth.mjs';

const collator = new Intl.Collator('en', { numeric: true });
export const byVersion = (a, b) => collator.compare(a, b);

/** The share of the people in `records` that had a value, week by week. */
export function shareIn(records, key, value) {
  return personWeeks(records.filter((record) => valuesOf(record, key)?.includes(value))) / personWeeks(records);
}

/** The share of the IDs of seven days that ended them on a release that passes `test`. Within a day, the newest counts. */
function adoptionIn(heard, firstDay, test) {
  const inSpan = heard.filter(({ day }) => day >= firstDay && day < firstDay + 7);
  const lastOf = (own) => own.sort((a, b) => a.day - b.day || byVersion(a.version, b.version)).at(-1).version;
  const installs = groupsOf(inSpan, ({ reporter }) => reporter);
  return installs.map(lastOf).filter(test).length / installs.length;
}

/** For each reporter, a list of `[field, values]`: all the values that it had of each field, as one text. Of a record that is not `counted`, only the context is there. */
function mixesOf(records, counted) {
  return groupsOf(records, ({ reporter }) => reporter).map((own) => {
    const mix = new Map();
    const add = (field, value) => mix.set(field, (mix.get(field) ?? new Set()).add(value));
    for (const record of own) {
      const { context, labels } = record;
      for (const field in context) add(field, context[field]);
      if (!counted.has(record)) continue;
      // A summary may have an event of which no detail was drawn.
      if (!labels.command && !labels.task_type) add(record.event, '');
      for (const field in labels) for (const value of labels[field]) add(keyOf(record, field), value);
    }
    return [...mix].map(([field, values]) => [field, [...values].sort().join()]).sort();
  });
}

/** The number of mixes that no other resembles in the fields that pass `isAudited`. */
function uniqueBy(mixes, isAudited) {
  const texts = mixes.map((mix) => mix.filter(([field]) => isAudited(field)).join()).filter(Boolean);
  return groupsOf(texts, String).filter((alike) => alike.length === 1).length;
}

export function installFigures(truth, json) {
  const { hasSummaries, minInstalls, isCommon, counted, current, currentWeeks, closedWeeks } = truth;
  const heard = ofBusiest(truth.heard);
  const ifCommon = (records, expectation) => (isCommon(records) ? expectation : hidden('few installs had it'));
  const activeIn = (records) => (reporters(records) >= minInstalls ? exactly(reporters(records)) : hidden('few ran'));
  const source = hasSummaries ? 'week' : 'ids';

  const meanWeeks = closedWeeks.length > 0 ? closedWeeks : currentWeeks;
  const installs = personWeeks(current.filter(({ week }) => meanWeeks.includes(week))) / meanWeeks.length;
  const [active, activeInAll] = [current, truth.didCurrently].map(personWeeks);

  const tellingOf = remembered((key) => personWeeks(current.filter((record) => valuesOf(record, key))));
  // A share of the context is one among those that tell it.
  const wholeOf = (key) => (key.includes('.') ? active : tellingOf(key));
  const groupingOf = remembered((records) => remembered((key) => groupBy(records, (record) => valuesOf(record, key))));

  /** The records with a value, or for `rare` with any that `shown` lacks, in a group for each value. */
  function groupsWith(records, key, value, shown) {
    const byValue = groupingOf(records)(key);
    if (value !== 'rare') return [byValue.get(value) ?? []];
    return [...byValue].flatMap(([label, group]) => (label in shown ? [] : [group]));
  }

  /** `measure` gives the figure from the groups of a value's records. Only `rare` may be shown for few installs. */
  function figureOf(records, key, value, shown, measure) {
    const groups = groupsWith(records, key, value, shown);
    return value === 'rare' ? near(measure(groups)) : ifCommon(groups.flat(), near(measure(groups)));
  }

  /** Its ends follow from the share and from who withheld the field. It should hold the share among all people. */
  function intervalOf(key, value) {
    const { shares } = json.current;
    const [size, ofDrawing] = [(installs * wholeOf(key)) / active, (weightOf(key, hasSummaries) - 1) / active];
    const [low, high] = scoreInterval(shares[key][value], size, ofDrawing);
    const silent = 1 - tellingOf(key) / wholeOf(key);
    const [, highest] = scoreInterval(Math.min(1, shares[key][value] + silent), size, ofDrawing);
    const among = personWeeks(groupsWith(truth.didCurrently, key, value, shares[key]).flat());
    // A summary's busiest release and its age are no part of what people did.
    const isKnown = !hasSummaries || !['app_version', 'install_age'].includes(key);
    const share = among / activeInAll;
    return {
      truth: { share, low, high: [high, highest] },
      accepts: (given) =>
        near(low, 0.003).accepts(given.low) && between(high - 0.003, highest + 0.01).accepts(given.high),
      holds: (given) => (isKnown ? given.low <= share && share <= given.high : undefined),
    };
  }

  const isEnough = (day) => reporters(heard.filter((each) => each.day <= day && each.day > day - 7)) >= minInstalls;
  const lastDay = [...groupBy(heard, ({ day }) => day).keys()].sort((a, b) => b - a).find(isEnough);
  const lastSpan = hasSummaries ? lastDay : lastDay - 6;
  // A release that is shown for its first runs alone has no share, and its summaries are under `rare`.
  const hasShare = (version) => json.releases[version]?.share !== undefined;
  const isRelease = (name) => (version) => (name === 'rare' ? !hasShare(version) : version === name);
  const ifReleaseShown = (name, expectation) =>
    name === 'rare' ? expectation : ifCommon(where(truth.heard, 'version', name), expectation);

  // Which tasks were sampled is chance, so it bounds the audit and the number of events, and does not fix them.
  const isCertain = (field) => hasSummaries || !field.startsWith('task_executed');
  const mixes = mixesOf(truth.heard, new Set(counted));
  const uniqueIn = (isAudited) => uniqueBy(mixes, isAudited);
  const tasks = Math.round((json.events.task_executed?.total.estimate ?? 0) / 10);
  const events = hasSummaries ? 0 : counted.filter(({ event }) => event !== 'task_executed').length + tasks;
  const auditedAt = (at) => json.anonymity.fields[at].field;
  const NOTHING_AMISS = [
    'duplicates',
    'undated',
    'withoutId',
    'ignored',
    'skipped',
    'filtered',
    'unreadFiles',
    'doubted',
  ];

  return {
    'current.from': () => exactly(dateOf(7 * currentWeeks[0])),
    'current.installs': () => near(installs, 0.5),
    'current.shares.*.*': (key, value) =>
      figureOf(current, key, value, json.current.shares[key], (groups) =>
        Math.min(1, (weightOf(key, hasSummaries) * personWeeks(groups.flat())) / wholeOf(key)),
      ),
    'current.intervals.*.*': intervalOf,

    [`active.${source}.*`]: (date) => activeIn(where(heard, 'day', dayOf(date))),
    'active.idsByWeek.*': (date) => activeIn(hasSummaries ? [] : where(heard, 'week', dayOf(date) / 7)),
    'active.month.*': (month) =>
      activeIn(heard.filter((each) => each.isFirstInMonth && dateOf(each.day).startsWith(month))),
    // An ID counts under each value that it reported, and so in `rare` once for each.
    [`context.${source}.*.*`]: (key, value) =>
      figureOf(heard, key, value, json.context[source][key], (groups) => sum(groups.map(reporters))),

    'adoption.*.*': (date, name) => ifReleaseShown(name, near(adoptionIn(heard, dayOf(date), isRelease(name)))),
    'releases.*.share': (name) => ifReleaseShown(name, near(adoptionIn(heard, lastSpan, isRelease(name)))),

    'anonymity.installs': () => exactly(reporters(truth.heard)),
    'anonymity.unique': () => between(uniqueIn(isCertain), hasSummaries ? uniqueIn(isCertain) : reporters(heard)),
    'anonymity.fields.*.field': () => oneOf([...new Set(mixes.flat().map(([field]) => field))]),
    'anonymity.fields.*.alone': (at) =>
      isCertain(auditedAt(at))
        ? exactly(uniqueIn((field) => field === auditedAt(at)))
        : between(0, json.anonymity.unique),
    'anonymity.fields.*.without': (at) =>
      between(
        uniqueIn((field) => isCertain(field) && field !== auditedAt(at)),
        json.anonymity.unique,
      ),

    'input.events': () => exactly(events),
    'input.eventsShown': () => exactly(events),
    'input.summaries': () => exactly(hasSummaries ? reporters(truth.heard) : 0),
    'input.firstRuns': () => exactly(reporters(truth.firstRuns)),
    'input.idsRepeat': () => exactly(!hasSummaries),
    'input.incomplete': () => exactly(false),
    'input.limited': () => exactly(false),
    ...Object.fromEntries(NOTHING_AMISS.map((key) => [`input.${key}`, () => exactly(0)])),
    minInstalls: () => exactly(minInstalls),
  };
}
