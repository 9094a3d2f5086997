// Compares tasks and the `duration` fields of the tool's own events between releases. Command durations are compared in
// regressions.ts.
import { ensure } from '../../platform/maps.js';
import type { Column, Dictionary, Entry, Trait } from '../count/dictionary.js';
import type { Rows } from '../count/hiding.js';
import { Installs } from '../count/installs.js';
import { RARE } from '../count/labels.js';
import type { Counts } from '../count/table.js';
import { Measurement } from './measurement.js';
import { installsToCompare } from './ratio.js';
import type { Measured } from './regressions.js';
import { forEachSubject, timingOf } from './samples.js';
import { type Candidate, judge, mainBaselineOf } from './verdicts.js';

/** A task or `duration` field that got significantly slower in a release. */
export interface Slowdown {
  readonly version: string;
  readonly event: string;
  readonly field: string;
  /** The task's type, if the slowdown is in a task. */
  readonly task?: string;
}

/** A slowdown, with the extra figures that the HTML page shows. Both times are geometric means. */
export interface SlowdownFinding extends Slowdown {
  readonly previous: string | undefined;
  readonly ms: number;
  readonly msBefore: number;
}

interface Timings {
  readonly what: Omit<Slowdown, 'version'>;
  readonly installs: Installs;
  readonly measurement: Measurement;
}

/**
 * Returns the name under which a duration field is compared between releases. Returns `undefined` for a command's own
 * duration, failed runs and task types whose name cannot be published.
 */
function timedBy({ event, part, outcome = 'succeeded' }: Entry, { field }: Column): Timings['what'] | undefined {
  if (event === 'task_executed') return part === RARE ? undefined : { event, field, task: part };
  return outcome === 'succeeded' && !(event === 'command_executed' && field === 'duration_ms')
    ? { event, field }
    : undefined;
}

const isFailedTask = ({ values }: Counts): boolean =>
  values.some(({ cell }) => cell.trait?.key === 'task_executed.success' && cell.trait.value === 'false');

/**
 * Finds the tasks and `duration` fields that got slower. Takes `releases` oldest first, and returns the newest
 * release's slowdowns first.
 */
export function slowdownsOf(
  rows: Rows,
  { entries }: Dictionary,
  releases: readonly (Omit<Candidate, 'commands'> & { release: Trait })[],
): SlowdownFinding[] {
  const timed = new Map<Column | undefined, { name: string; what: Timings['what'] }>();
  for (const entry of entries) {
    for (const column of entry.columns.values()) {
      const what = column.isDuration && timedBy(entry, column);
      if (what) timed.set(column, { name: JSON.stringify(what), what });
    }
  }
  if (timed.size === 0) return [];
  const timings = new Map(releases.map(({ release }) => [release, new Map<string, Timings>()]));
  forEachSubject<Timings>(
    rows,
    (counts, add, reporter) => {
      const ofRelease = timings.get(counts.release);
      if (!ofRelease || counts.stratum.kind !== 'sampled' || isFailedTask(counts)) return;
      for (const { cell, amount } of counts.values) {
        const { name = '', what } = timed.get(cell.column) ?? {};
        if (!what || Number.isNaN(amount)) continue;
        const subject = ensure(ofRelease, name, () => ({
          what,
          installs: new Installs(rows.minInstalls),
          measurement: new Measurement(),
        }));
        subject.installs.add(reporter);
        add(subject, timingOf(counts, amount));
      }
    },
    ({ measurement }, samples, period) => measurement.add(samples, period),
  );

  const candidates = releases.map(({ release, version, isSettled }) => {
    const shown = [...(timings.get(release) ?? [])].filter(([, { installs }]) => Installs.areCommon([installs]));
    const measured = shown.map(([name, { measurement }]): [string, Measured] => [
      name,
      { version, name, series: 'periodic', ...measurement.finish() },
    ]);
    return { version, isSettled, commands: new Map(measured.sort(([a], [b]) => (a < b ? -1 : 1))) };
  });
  const whatIs = new Map([...timed.values()].map(({ name, what }) => [name, what]));
  return [...judge(candidates, installsToCompare(rows.minInstalls))].reverse().flatMap(([version, { comparisons }]) =>
    [...comparisons].flatMap(([name, comparison]) => {
      const [what, rise, { value }] = [whatIs.get(name), comparison.rises[0]?.rise, comparison.now.duration];
      if (!what || rise === undefined) return [];
      return {
        version,
        ...what,
        previous: mainBaselineOf(comparison),
        ms: Math.expm1(value),
        msBefore: Math.expm1(value - rise),
      };
    }),
  );
}
