import type { Machine } from './machine.js';
import { createTextScanner } from './text.js';
import type { Violation } from './violation.js';
import { walk } from './walk.js';

export type { Machine } from './machine.js';
export type { Rule, Violation } from './violation.js';

/** The options of `createScanner`. */
export interface ScannerOptions extends Machine {
  /** Also rejects host names, relative paths and identifiers, as askfirst does in `text` fields. Default false. */
  readonly strict?: boolean;
}

/**
 * Creates a function that scans any JSON value, keys included, for personal data. The function returns a violation, or
 * `undefined` if the value is clean. It never throws: input that it cannot scan is a violation.
 *
 * @example
 * ```js
 * const scan = createScanner();
 * scan({ error: 'cannot open /home/example/notes.txt' })?.rule; // 'blocked_prefix'
 * ```
 */
export function createScanner(options: ScannerOptions = {}): (payload: unknown) => Violation | undefined {
  const scanText = createTextScanner(options);
  const reading = { origin: 'free', strictExcept: options.strict ? [] : undefined } as const;
  return (payload) => walk(payload, scanText, reading, () => reading);
}
