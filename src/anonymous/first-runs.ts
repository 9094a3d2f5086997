// Keeps a run's counts in memory until it ends, so that the first run of a new version can be reported at once.
import type { Catalog, EventSpec } from '../declaration/spec.js';
import { addCells, type Counts, type SummaryCell } from '../declaration/summary/cells.js';
import type { ProcessEnd } from '../platform/process-end.js';

/** Returns true for `command_executed` and `command_failed`, the built-in events that mark the end of a run. */
export function endsRun({ name, source }: EventSpec): boolean {
  return source === 'measurement' && (name === 'command_executed' || name === 'command_failed');
}

/** Collects the counts of the current run, which may be the first run of this release of the tool. */
export interface OpenRun {
  add(spec: EventSpec, cells: readonly SummaryCell[], queueKey: string): void;
  /** Ends the run, if one has started, for a tool that declares no `commands`. */
  endWithProcess(): void;
}

/**
 * Starts collecting a run's counts, and calls `onEnd` with them when the command succeeds or fails. For a tool that
 * declares no `commands`, the run ends with the process, and is ignored if its only event was the opt-in (`first_run`).
 */
export function openRun(
  catalog: Catalog,
  processEnd: ProcessEnd,
  onEnd: (counts: Counts, queueKey: string) => void,
): OpenRun {
  const hasCommands = [...catalog.values()].some(endsRun);
  let run: { readonly queueKey: string; readonly counts: Record<string, number> } | undefined;
  let stopListening: (() => void) | undefined;

  function end(): void {
    const ended = run;
    stopListening?.();
    stopListening = undefined;
    run = undefined;
    if (ended) onEnd(ended.counts, ended.queueKey);
  }

  return {
    add(spec, cells, queueKey) {
      // `queueKey` changes when the stored data is deleted, as by an opt-out, so discard the counts in memory too.
      if (run?.queueKey !== queueKey) run = { queueKey, counts: {} };
      addCells(run.counts, cells);
      if (endsRun(spec)) end();
      else if (!hasCommands && spec.source !== 'consent') stopListening ??= processEnd.listen(end);
    },
    endWithProcess() {
      if (stopListening) end();
    },
  };
}
