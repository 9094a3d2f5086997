// Keeps the counts of a release's first run in memory until that run ends.
import type { Catalog, EventSpec } from '../declaration/spec.js';
import { addCells, type Counts, type SummaryCell } from '../declaration/summary/cells.js';
import type { ProcessEnd } from '../platform/process-end.js';

/** True for the two events that are counted when a run ends. */
export function endsRun({ name, source }: EventSpec): boolean {
  return source === 'measurement' && (name === 'command_executed' || name === 'command_failed');
}

/** The run of this process, while its release has had none. */
export interface OpenRun {
  add(spec: EventSpec, cells: readonly SummaryCell[], queueKey: string): void;
  /** Ends the run of a host that declares no `commands`, if it has begun. */
  endWithProcess(): void;
}

/**
 * Calls `onEnd` with the counts of the run. It ends with its `command_executed` or `command_failed`. In a host that
 * declares no `commands` it is the whole process, unless that counted nothing but the user's yes.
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
      // What was counted under another key was deleted with it.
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
