// Pure functions that decide whether a run succeeded, failed or was cancelled.
import { MAX_CAUSES } from '../declaration/spec.js';
import { attempt } from '../platform/attempt.js';
import type { RunDescription } from './description.js';
import type { Outcome } from './outcome.js';

const CANCELLATIONS: unknown[] = ['AbortError', 'ABORT_ERR', 'ExitPromptError', 'CancelPromptError', 'EPIPE'];
/** The exit codes (128 + signal number) for SIGHUP, SIGINT, SIGPIPE and SIGTERM, which count as a cancellation. */
const CANCELLED_EXITS = [129, 130, 141, 143];

/** How a run or task ended: whether it threw, and the exit code that the tool set meanwhile, or 0. */
export type Ending = Outcome & { readonly exitCode: number };

/** The field values that every `command_failed` event has. */
export interface Failure {
  readonly outcome: 'failed' | 'cancelled';
  /** The thrown error, which is reduced to its code when the event is built. `''`, for no error, is sent as `other`. */
  readonly error_code: unknown;
  readonly error_causes: readonly unknown[];
}

const read = (error: unknown, key: string): unknown =>
  attempt(() => (error as Record<string, unknown> | undefined)?.[key]);

/** Returns up to `max` errors from the `cause` chain of `error`, nearest first. */
function causesOf(error: unknown, max: number): unknown[] {
  const cause = max > 0 ? read(error, 'cause') : undefined;
  return cause === undefined ? [] : [cause, ...causesOf(cause, max - 1)];
}

/**
 * Returns the fields of the `command_failed` event, or `undefined` if the run succeeded. An outcome or error that the
 * tool gave to `describeRun` takes precedence.
 */
export function failureOf(ending: Ending, described: Pick<RunDescription, 'outcome' | 'error'>): Failure | undefined {
  // Commander's `exitOverride` throws even on success, so an error with `exitCode` 0 is not a failure.
  const hasThrown = ending.failed && read(ending.error, 'exitCode') !== 0;
  // An outcome of `succeeded` from `describeRun` overrides a non-zero exit code, but not a thrown error.
  const outcome = described.outcome === 'succeeded' ? undefined : described.outcome;
  if (!outcome && !hasThrown && (ending.exitCode === 0 || described.outcome === 'succeeded')) return undefined;
  const error = described.error ?? (ending.failed ? ending.error : undefined);
  const isCancelled =
    CANCELLED_EXITS.includes(ending.exitCode) ||
    ['name', 'code'].some((key) => CANCELLATIONS.includes(read(error, key)));
  return {
    outcome: outcome ?? (isCancelled ? 'cancelled' : 'failed'),
    error_code: error ?? '',
    error_causes: causesOf(error, MAX_CAUSES),
  };
}
