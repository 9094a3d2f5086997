// The figures under `firstRuns`.
import { between, exactly, hidden, near, scoreInterval } from './expectations.mjs';
import { reporters, where } from './groups.mjs';
import { undrawn, valuesOf, weightOf } from './truth.mjs';

export function firstRunFigures({ firstRuns, isCommon }, json) {
  const ofRelease = (version) => where(firstRuns, 'version', version);
  const wholeOf = (version, key) =>
    reporters(ofRelease(version).filter((each) => key.includes('.') || valuesOf(each, key)));

  function having(records, version, key, value) {
    const shown = json.firstRuns[version].shares[key];
    const isWanted = (label) => (value === 'rare' ? !(label in shown) : label === value);
    return records.filter((record) => valuesOf(record, key)?.some(isWanted));
  }

  function share(version, key, value) {
    const told = having(ofRelease(version), version, key, value);
    if (!isCommon(told)) return hidden('few installs had it');
    return near(Math.min(1, (weightOf(key, true) * reporters(told)) / wholeOf(version, key)));
  }

  /** It should hold the share that the same first runs would give with all their details. */
  function interval(version, key, value) {
    const [whole, weight] = [wholeOf(version, key), weightOf(key, true)];
    const [low, high] = scoreInterval(json.firstRuns[version].shares[key][value], whole, (weight - 1) / whole);
    const truth = reporters(having(ofRelease(version).map(undrawn), version, key, value)) / whole;
    return {
      truth: { share: truth, low, high },
      accepts: (given) => near(low, 0.003).accepts(given.low) && between(high - 0.003, 1).accepts(given.high),
      holds: (given) => (weight > 1 ? given.low <= truth && truth <= given.high : undefined),
    };
  }

  return {
    'firstRuns.*.installs': (version) => exactly(reporters(ofRelease(version))),
    'firstRuns.*.shares.*.*': share,
    'firstRuns.*.intervals.*.*': interval,
  };
}
