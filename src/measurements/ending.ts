// How a run's end is reported, as pure functions.
import { MAX_CAUSES } from '../events/spec.js';
import { attempt } from '../platform/attempt.js';
import type { Outcome } from './outcome.js';

const CANCELLATIONS: unknown[] = ['AbortError', 'ABORT_ERR', 'ExitPromptError', 'CancelPromptError'];
/** What a shell reports after SIGINT and SIGTERM. */
const CANCELLED_EXITS = [130, 143];

/** An outcome, and the exit code that the host chose while the function ran, or 0. */
export type Ending = Outcome & { readonly exitCode: number };

/** The errors beneath `error`, nearest first. */
function causesOf(error: unknown, max: number): unknown[] {
  const cause = max > 0 ? attempt(() => (error as { cause?: unknown }).cause) : undefined;
  return cause === undefined ? [] : [cause, ...causesOf(cause, max - 1)];
}

/** The values of `command_failed`, or `undefined` for a success. */
export function failureOf(ending: Ending): object | undefined {
  const error = ending.failed ? ending.error : undefined;
  const read = (key: string): unknown => attempt(() => (error as Record<string, unknown>)[key]);
  // Commander can throw in order to exit, also with 0.
  if (ending.failed ? read('exitCode') === 0 && ending.exitCode === 0 : ending.exitCode === 0) return undefined;
  const cancelled =
    CANCELLED_EXITS.includes(ending.exitCode) || ['name', 'code'].some((key) => CANCELLATIONS.includes(read(key)));
  return {
    outcome: cancelled ? 'cancelled' : 'failed',
    error_code: error ?? null,
    error_causes: causesOf(error, MAX_CAUSES),
  };
}
