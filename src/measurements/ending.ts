// How a run's end is reported, as pure functions.
import { MAX_CAUSES } from '../declaration/spec.js';
import { attempt } from '../platform/attempt.js';
import type { RunDescription } from './description.js';
import type { Outcome } from './outcome.js';

const CANCELLATIONS: unknown[] = ['AbortError', 'ABORT_ERR', 'ExitPromptError', 'CancelPromptError', 'EPIPE'];
/** What a shell reports after SIGHUP, SIGINT, SIGPIPE and SIGTERM. */
const CANCELLED_EXITS = [129, 130, 141, 143];

/** An outcome, and the exit code that the host chose while the function ran, or 0. */
export type Ending = Outcome & { readonly exitCode: number };

/** The values that every `command_failed` has. */
export interface Failure {
  readonly outcome: 'failed' | 'cancelled';
  /** The error itself, which its field reduces to a code. Without one it is `''`, which becomes `other`. */
  readonly error_code: unknown;
  readonly error_causes: readonly unknown[];
}

const read = (error: unknown, key: string): unknown =>
  attempt(() => (error as Record<string, unknown> | undefined)?.[key]);

/** The errors beneath `error`, nearest first. */
function causesOf(error: unknown, max: number): unknown[] {
  const cause = max > 0 ? read(error, 'cause') : undefined;
  return cause === undefined ? [] : [cause, ...causesOf(cause, max - 1)];
}

/** The values of `command_failed`, or `undefined` for a success. What the host has `described` comes first. */
export function failureOf(ending: Ending, described: Pick<RunDescription, 'outcome' | 'error'>): Failure | undefined {
  // Commander can throw in order to exit, also with 0.
  const hasThrown = ending.failed && read(ending.error, 'exitCode') !== 0;
  // `succeeded` overrules the exit code, but hides no crash.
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
