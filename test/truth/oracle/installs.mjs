// The figures that count installs: `current`, `active`, `adoption`, `context`, `anonymity` and `input`.
import { between, exactly, hidden, near, oneOf, wilson } from './expectations.mjs';
import { groupBy, groupsOf, personWeeks, reporters, sum, where } from './groups.mjs';
import { dateOf, dayOf } from './records.mjs';
import { valuesOf } from './truth.mjs';

export const byVersion = (a, b) => a.localeCompare(b, 'en', { numeric: true });

/** The share of the people in `records` that had a value, week by week. */
export function shareIn(records, key, value) {
  return personWeeks(records.filter((record) => valuesOf(record, key)?.includes(value))) / personWeeks(records);
}

/** The share of a week's installs that ended it on a release that passes `test`. Within a day, the newest counts. */
export function adoptionIn(heard, week, test) {
  const installs = groupsOf(where(heard, 'week', week), ({ personWeek }) => personWeek);
  const lastOf = (own) => own.sort((a, b) => a.day - b.day || byVersion(a.version, b.version)).at(-1).version;
  return installs.map(lastOf).filter(test).length / installs.length;
}

/** For each reporter, a list of `[field, values]`: all the values that it had of each field, as one text. */
function mixesOf(records) {
  return groupsOf(records, ({ reporter }) => reporter).map((own) => {
    const mix = new Map();
    const add = (field, value) => mix.set(field, (mix.get(field) ?? new Set()).add(value));
    for (const { event, labels, context } of own) {
      for (const field in context) add(field, context[field]);
      for (const field in labels) for (const value of labels[field]) add(`${event}.${field}`, value);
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
  const { hasSummaries, minInstalls, isCommon, heard, counted, current, currentWeeks, closedWeeks } = truth;
  const ifCommon = (records, expectation) => (isCommon(records) ? expectation : hidden('few installs had it'));
  const activeIn = (records) => (reporters(records) >= minInstalls ? exactly(reporters(records)) : hidden('few ran'));
  const source = hasSummaries ? 'week' : 'ids';

  /** The records with a value, or for `rare` with any that `shown` lacks, in a group for each value. */
  function groupsWith(records, key, value, shown) {
    const isMeant = (label) => (value === 'rare' ? !(label in shown) : label === value);
    return groupsOf(records, (record) => valuesOf(record, key)?.filter(isMeant));
  }

  /** An install with several hidden values counts in `rare` once, or once for each. */
  function countWith(records, key, value, shown, count) {
    const groups = groupsWith(records, key, value, shown);
    const expectation = between(count(groups.flat()), sum(groups.map(count)));
    return value === 'rare' ? expectation : ifCommon(groups.flat(), expectation);
  }

  /** Its ends follow from the share and from who withheld the field. It should hold the share among all people. */
  function intervalOf(key, value) {
    const { installs, shares } = json.current;
    const [low, high] = wilson(shares[key][value], installs);
    const silent = 1 - personWeeks(current.filter((record) => valuesOf(record, key))) / personWeeks(current);
    const [, highest] = wilson(Math.min(1, shares[key][value] + silent), installs);
    const among = personWeeks(groupsWith(truth.didCurrently, key, value, shares[key]).flat());
    // A summary names a minor version and an age, which are no part of what people did.
    const isKnown = !hasSummaries || !['app_version', 'install_age'].includes(key);
    const share = among / personWeeks(truth.didCurrently);
    return {
      truth: { share, low, high: [high, highest] },
      accepts: (given) =>
        near(low, 0.003).accepts(given.low) && between(high - 0.003, highest + 0.01).accepts(given.high),
      holds: (given) => (isKnown ? given.low <= share && share <= given.high : undefined),
    };
  }

  const meanWeeks = closedWeeks.length > 0 ? closedWeeks : currentWeeks;
  const lastWeek = Math.max(
    ...[...groupBy(heard, ({ week }) => week)].map(([week, all]) => (isCommon(all) ? week : 0)),
  );
  const isRelease = (name) => (version) => (name === 'rare' ? !(version in json.releases) : version === name);
  const ifReleaseShown = (name, expectation) =>
    name === 'rare' ? expectation : ifCommon(where(heard, 'version', name), expectation);

  // Which tasks were sampled is chance, so it bounds the audit and the number of events, and does not fix them.
  const isCertain = (field) => hasSummaries || !field.startsWith('task_executed');
  const mixes = [heard, counted].map(mixesOf);
  const uniqueIn = (isAudited) => mixes.map((some) => uniqueBy(some, isAudited)).sort((a, b) => a - b);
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
    'current.installs': () =>
      near(personWeeks(current.filter(({ week }) => meanWeeks.includes(week))) / meanWeeks.length, 0.5),
    'current.shares.*.*': (key, value) =>
      countWith(current, key, value, json.current.shares[key], (some) => personWeeks(some) / personWeeks(current)),
    'current.intervals.*.*': intervalOf,

    [`active.${source}.*`]: (date) => activeIn(where(heard, 'day', dayOf(date))),
    'active.idsByWeek.*': (date) => activeIn(hasSummaries ? [] : where(heard, 'week', dayOf(date) / 7)),
    'active.month.*': (month) =>
      activeIn(heard.filter((each) => each.isFirstInMonth && dateOf(each.day).startsWith(month))),
    [`context.${source}.*.*`]: (key, value) => countWith(heard, key, value, json.context[source][key], reporters),

    'adoption.*.*': (date, name) => ifReleaseShown(name, near(adoptionIn(heard, dayOf(date) / 7, isRelease(name)))),
    'releases.*.share': (name) => ifReleaseShown(name, near(adoptionIn(heard, lastWeek, isRelease(name)))),

    'anonymity.installs': () => exactly(reporters(heard)),
    'anonymity.unique': () => between(uniqueIn(isCertain)[0], hasSummaries ? uniqueIn(isCertain)[1] : reporters(heard)),
    'anonymity.fields.*.field': () => oneOf([...new Set(mixes[0].flat().map(([field]) => field))]),
    'anonymity.fields.*.alone': (at) =>
      isCertain(auditedAt(at))
        ? between(...uniqueIn((field) => field === auditedAt(at)))
        : between(0, json.anonymity.unique),
    'anonymity.fields.*.without': (at) =>
      between(uniqueIn((field) => isCertain(field) && field !== auditedAt(at))[0], json.anonymity.unique),

    'input.events': () => exactly(events),
    'input.eventsShown': () => exactly(events),
    'input.summaries': () => exactly(hasSummaries ? reporters(heard) : 0),
    'input.idsRepeat': () => exactly(!hasSummaries),
    'input.incomplete': () => exactly(false),
    'input.limited': () => exactly(false),
    ...Object.fromEntries(NOTHING_AMISS.map((key) => [`input.${key}`, () => exactly(0)])),
    minInstalls: () => exactly(minInstalls),
  };
}
