// The figures that count runs: `events`, `commands`, `flags`, and the commands of each release.
import { between, deviationOf, estimateOf, exactly, hidden, medianOf, near, provided } from './expectations.mjs';
import { groupsOf, having, peakOf, reporters, sum, where } from './groups.mjs';

const MAX_WEIGHT = 20;

/** The share of `runs` that pass `test`. An install weighs as 20 runs at most, and the worst counts as the next. */
export function weightedRate(runs, test) {
  const installs = groupsOf(runs, ({ reporter }) => reporter).map((own) => {
    const weight = Math.min(own.length, MAX_WEIGHT);
    return { weight, hits: (weight * own.filter(test).length) / own.length };
  });
  const [worst, next] = installs.sort((a, b) => b.hits - a.hits);
  const excess = next ? worst.hits - next.hits : 0;
  const [hits, weight] = [sum(installs.map((each) => each.hits)), sum(installs.map((each) => each.weight))];
  return (hits - excess) / (weight - excess);
}

/** The geometric mean of the times of `records`, in which an install weighs as 20 runs at most. */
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

  /** A summary counts failed and cancelled runs under one key, so there what is left out of one may stay in. */
  function countOf(select, shown = counted) {
    const [least, most] = [select(shown), select(hasSummaries ? heard : shown)];
    return estimateOf(least.length, most.length, deviationOf(most, hasSummaries));
  }

  /** The count of one value among those that `shown` lists. `rare` has all that is not there. */
  function valueCount(select, field, value, shown) {
    if (value !== 'rare') {
      const withValue = (records) => having(select(records), field, value);
      return ifCommon(withValue(heard), countOf(withValue));
    }
    const isHidden = (label) => !(label in shown);
    return countOf((records) =>
      select(records).flatMap((each) => each.labels[field]?.filter(isHidden).fill(each) ?? []),
    );
  }

  function failureRateOf(select, shown) {
    const failures = select(runs).filter(RATES.failureRate);
    if (failures.length > 0 && !isCommon(failures)) return hidden('few installs saw it fail');
    const rateIn = (records) => records.filter(RATES.failureRate).length / records.length;
    const rates = [select(shown), select(hasSummaries ? runs : shown)].map(rateIn);
    return estimateOf(
      Math.min(...rates),
      Math.max(...rates),
      deviationOf(select(runs), hasSummaries) / select(runs).length,
    );
  }

  const ofEvent = (event) => (records) => where(records, 'event', event);
  const ofCommand = (name) => (records) =>
    records.filter(({ command }) => (name === 'rare' ? command && !(command in json.commands) : command === name));
  const ofRow = (version, name) => (records) => where(ofCommand(name)(records), 'version', version);
  const successes = (records) => where(records, 'outcome', 'succeeded');
  const median = (records) => ifCommon(records, medianOf(records, hasSummaries));
  const rowRuns = [...inRows];

  function weighted(version, command, key) {
    const row = ofRow(version, command)(runs);
    if (key === 'typicalMs') return ifCommon(successes(row), between(typicalMs(row) * 0.95, typicalMs(row) * 1.05));
    if (!RATES[key]) return undefined;
    const hits = row.filter(RATES[key]);
    if (hits.length === 0) return exactly(0);
    // Rounding changes a summary's counts by up to a factor of two, and with them its weight.
    const tolerance = hasSummaries ? 0.02 + 1 / Math.sqrt(2 * reporters(row)) : 0.01;
    return ifCommon(hits, near(weightedRate(row, RATES[key]), tolerance));
  }

  return {
    'events.*.purpose': (event) => provided(json.events[event].purpose.length > 0, 'a declared purpose'),
    'events.*.unit': () => exactly('runs'),
    'events.*.total': (event) => ifCommon(ofEvent(event)(heard), countOf(ofEvent(event))),
    'events.*.fields.*.*': (event, field, value) =>
      valueCount(ofEvent(event), field, value, json.events[event].fields[field]),
    'events.*.medianMs.*': (event, field) => median(where(ofEvent(event)(counted), 'timedBy', field)),

    'commands.*.runs': (name) => ifCommon(ofCommand(name)(runs), countOf(ofCommand(name))),
    'commands.*.installs': (name) => installsOf(ofCommand(name)(runs)),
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
    'flags.*.installs': (flag) => installsOf(having(runs, 'flags', flag)),

    'releases.*.commands.*.runs': (...row) => ifCommon(ofRow(...row)(runs), countOf(ofRow(...row), rowRuns)),
    'releases.*.commands.*.installs': (...row) => installsOf(ofRow(...row)(runs)),
    'releases.*.commands.*.failureRate': (...row) => failureRateOf(ofRow(...row), rowRuns),
    'releases.*.commands.*.medianMs': (...row) => median(successes(ofRow(...row)(runs))),
    'releases.*.commands.*.weighted.*': weighted,
  };
}
