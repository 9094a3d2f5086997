// The claims of the JSON that are no numbers: verdicts, regressions, slowdowns, what is unused and what is unknown.
import { exactly, oneOf, provided } from './expectations.mjs';
import { groupBy, groupsOf, personWeeks, where } from './groups.mjs';
import { byVersion, shareIn } from './installs.mjs';
import { RATES, typicalMs, weightedRate } from './runs.mjs';

/** The largest share of today's users, with or without a yes, that may use what is called unused. */
const MAX_USE_OF_UNUSED = 0.1;

/** For each kind of regression, the measures of which at least one must have risen. */
const MEASURES = {
  failures: [RATES.failureRate, RATES.errorRate].map((test) => (runs) => weightedRate(runs, test)),
  cancellations: [(runs) => weightedRate(runs, RATES.cancelRate)],
  duration: [typicalMs],
};

/** Judges the claim that `name`, such as `built.target=edge`, is unused in every week of `records`. */
export function unusedAmong(records, name) {
  const [, key, value] = /^([^=]+)=?(.*)$/.exec(name);
  const ofEvent = (some) => personWeeks(where(some, 'event', key.split('.')[0])) / personWeeks(some);
  const shares = groupsOf(records, ({ week }) => week).map((some) =>
    value ? shareIn(some, key, value) : ofEvent(some),
  );
  return provided(Math.max(...shares) < MAX_USE_OF_UNUSED, `used by ${shares.map((each) => each.toFixed(3))}`);
}

/**
 * Chance may raise a false alarm or a wrong clue, so those are counted apart. Here a claim is wrong if people's runs do
 * not bear it out at all.
 */
export function claimFigures({ heard, runs, firstRuns, isCommon, didCurrently }, json) {
  const releases = [heard, firstRuns].flatMap((records) =>
    [...groupBy(records, ({ version }) => version)].flatMap(([name, all]) => (isCommon(all) ? name : [])),
  );
  const series = [runs, ...groupsOf(firstRuns, ({ context }) => context.newcomer)];
  const before = (version) => releases.filter((other) => byVersion(other, version) < 0);

  function hasRisen(records, version, measures = []) {
    const figuresOf = (release) => measures.map((measure) => measure(where(records, 'version', release)));
    const [now, earlier] = [figuresOf(version), before(version).map(figuresOf)];
    const isHigher = earlier.some((figures) => figures.some((figure, at) => now[at] > figure));
    return provided(isHigher, { now, earlier });
  }

  function regression(at) {
    const { version, command, kind } = json.regressions[at];
    const all = series.map((some) => hasRisen(where(some, 'command', command), version, MEASURES[kind]));
    return all.find(({ accepts }) => accepts()) ?? all[0];
  }

  function clue(at, which) {
    const { version, command, clues } = json.regressions[at];
    const { field, value } = clues[which];
    const has = ({ labels, context }) => labels[field]?.includes(value) || context[field] === value;
    const all = series.map((some) => where(where(some, 'version', version), 'command', command).filter(has));
    return provided(all.some(isCommon), `${all.map(personWeeks)} had it`);
  }

  function slowdown(at) {
    const { version, event, field, task } = json.slowdowns[at];
    const timed = where(where(heard, 'event', event), 'timedBy', field);
    return hasRisen(
      timed.filter(({ labels }) => labels.task_type?.[0] === task),
      version,
      MEASURES.duration,
    );
  }

  return {
    'releases.*.previous': (version) => oneOf(before(version)),
    'releases.*.verdict'(version) {
      if (json.regressions.some((each) => each.version === version)) return exactly('worse');
      return oneOf(before(version).length > 0 ? ['fine', 'unknown'] : ['unknown']);
    },
    'regressions.*.version': () => oneOf(releases),
    'regressions.*.command': regression,
    'regressions.*.kind': regression,
    'regressions.*.clues.*.field': clue,
    'regressions.*.clues.*.value': clue,
    'slowdowns.*.version': () => oneOf(releases),
    'slowdowns.*.event': slowdown,
    'slowdowns.*.field': slowdown,
    'slowdowns.*.task': slowdown,
    'unused.*': (at) => unusedAmong(didCurrently, json.unused[at]),
  };
}
