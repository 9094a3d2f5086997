// The figures that count runs: `events`, `commands`, `flags`, and the commands of each release.
import {
  between,
  deviationOf,
  drawnEstimateOf,
  estimateOf,
  exactly,
  hidden,
  medianOf,
  near,
  provided,
} from './expectations.mjs';
import { groupsOf, having, ofBusiest, peakOf, remembered, reporters, sum, where } from './groups.mjs';
import { DETAIL_WEIGHT, isDetail } from './records.mjs';
import { undrawn } from './truth.mjs';

const MAX_WEIGHT = 3;

/** The share of `runs` that pass `test`. An install weighs as 3 runs at most, and the worst is scaled to the next. */
export function weightedRate(runs, test) {
  const installs = groupsOf(runs, ({ reporter }) => reporter).map((own) => {
    const weight = Math.min(own.length, MAX_WEIGHT);
    return { weight, hits: (weight * own.filter(test).length) / own.length };
  });
  const [worst, next] = installs.sort((a, b) => b.hits - a.hits);
  const excess = worst?.hits > 0 ? 1 - Math.min(1, Math.max(1, next?.hits ?? 0) / worst.hits) : 0;
  const totalOf = (key) => sum(installs.map((each) => each[key])) - excess * (worst?.[key] ?? 0);
  return totalOf('hits') / totalOf('weight');
}

/** The geometric mean of the times of `records`, in which an install weighs as 3 runs at most. */
export function typicalMs(records) {
  const timed = records.filter(({ ms, outcome = 'succeeded' }) => ms !== undefined && outcome === 'succeeded');
  const all = groupsOf(records, ({ reporter }) => reporter);
  const scales = new Map(all.map((own) => [own[0].reporter, Math.min(1, MAX_WEIGHT / own.length)]));
  const weighted = (measure) => sum(timed.map((record) => scales.get(record.reporter) * measure(record)));
  return Math.exp(weighted(({ ms }) => Math.log(ms)) / weighted(() => 1));
}

export const RATES = {
  failureRate: ({ outcome }) => outcome === 'failed',
  errorRate: ({ outcome, labels }) => outcome === 'failed' && labels.error_code[0] !== 'other',
  cancelRate: ({ outcome }) => outcome === 'cancelled',
};

export function runFigures({ hasSummaries, isCommon, heard, runs, counted, inRows }, json) {
  const ifCommon = (records, expectation) => (isCommon(records) ? expectation : hidden('few installs had it'));
  const installsOf = (records) => ifCommon(records, exactly(hasSummaries ? peakOf(records) : reporters(records)));

  const countOf = (records) => estimateOf(records.length, deviationOf(records, hasSummaries));

  /** The count of one value among those that `shown` lists. `rare` has all that is not there. */
  function valueCount(select, field, value, shown) {
    const isWanted = (label) => (value === 'rare' ? !(label in shown) : label === value);
    const withValue = (records) => records.flatMap((each) => each.labels[field]?.filter(isWanted).fill(each) ?? []);
    const told = withValue(select(counted));
    const expectation =
      hasSummaries && isDetail(told[0]?.event, field)
        ? drawnEstimateOf(withValue(select(counted).map(undrawn)).length, told, DETAIL_WEIGHT)
        : countOf(told);
    return value === 'rare' ? expectation : ifCommon(withValue(select(heard)), expectation);
  }

  /** In summaries, one install that tells a flag stands for several, but not for more than there are. */
  function installsWithFlag(flag) {
    const told = having(ofBusiest(runs), 'flags', flag);
    if (!hasSummaries) return installsOf(told);
    return ifCommon(told, exactly(Math.min(peakOf(heard), DETAIL_WEIGHT * peakOf(told))));
  }

  function failureRateOf(select, shown) {
    const failures = select(runs).filter(RATES.failureRate);
    if (failures.length > 0 && !isCommon(failures)) return hidden('few installs saw it fail');
    const all = select(shown);
    return estimateOf(all.filter(RATES.failureRate).length / all.length, deviationOf(all, hasSummaries) / all.length);
  }

  const ofEvent = remembered((event) => remembered((records) => where(records, 'event', event)));
  const ofCommand = (name) => (records) =>
    records.filter(({ command }) => (name === 'rare' ? command && !(command in json.commands) : command === name));
  const ofRow = (version, name) => (records) => where(ofCommand(name)(records), 'version', version);
  const successes = (records) => where(records, 'outcome', 'succeeded');
  const median = (records) => ifCommon(records, medianOf(records, hasSummaries));

  function weighted(version, command, key) {
    const row = ofRow(version, command)(inRows);
    if (key === 'typicalMs') return ifCommon(successes(row), between(typicalMs(row) * 0.98, typicalMs(row) * 1.02));
    if (!RATES[key]) return undefined;
    const hits = ofRow(version, command)(runs).filter(RATES[key]);
    if (hits.length === 0) return exactly(0);
    // Rounding changes a summary's counts by up to a factor of two, and with them its weight.
    const tolerance = hasSummaries ? 0.02 + 1 / Math.sqrt(2 * reporters(row)) : 0.002;
    return ifCommon(hits, near(weightedRate(row, RATES[key]), tolerance));
  }

  return {
    'events.*.purpose': (event) => provided(json.events[event].purpose.length > 0, 'a declared purpose'),
    'events.*.unit': () => exactly('runs'),
    'events.*.total': (event) => ifCommon(ofEvent(event)(heard), countOf(ofEvent(event)(counted))),
    'events.*.fields.*.*': (event, field, value) =>
      valueCount(ofEvent(event), field, value, json.events[event].fields[field]),
    'events.*.medianMs.*': (event, field) => median(where(ofEvent(event)(counted), 'timedBy', field)),

    'commands.*.runs': (name) => ifCommon(ofCommand(name)(runs), countOf(ofCommand(name)(counted))),
    'commands.*.installs': (name) => installsOf(ofCommand(name)(ofBusiest(runs))),
    'commands.*.failureRate': (name) => failureRateOf(ofCommand(name), counted),
    'commands.*.medianMs': (name) => median(successes(ofCommand(name)(counted))),
    'commands.*.durations.*': (name, bucket) =>
      valueCount(
        (records) => successes(ofCommand(name)(records)),
        'duration_ms',
        bucket,
        json.commands[name].durations,
      ),

    'flags.*.runs': (flag) => valueCount(successes, 'flags', flag, json.events.command_executed.fields.flags),
    'flags.*.installs': installsWithFlag,

    'releases.*.commands.*.runs': (...row) => ifCommon(ofRow(...row)(runs), countOf(ofRow(...row)(inRows))),
    'releases.*.commands.*.installs': (...row) => installsOf(ofRow(...row)(runs)),
    'releases.*.commands.*.failureRate': (...row) => failureRateOf(ofRow(...row), inRows),
    'releases.*.commands.*.medianMs': (...row) => median(successes(ofRow(...row)(runs))),
    'releases.*.commands.*.weighted.*': weighted,
  };
}
