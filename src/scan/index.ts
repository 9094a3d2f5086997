import type { Machine } from './machine.js';
import { createTextScanner } from './text.js';
import type { Violation } from './violation.js';
import { walk } from './walk.js';

export type { Machine } from './machine.js';
export type { Rule, Violation } from './violation.js';

/** The options of `createScanner`. */
export interface ScannerOptions extends Machine {
  /** Also rejects host names, relative paths and identifiers, as in a `text` field. Default false. */
  readonly strict?: boolean;
}

/**
 * A function from any JSON value to the reason why it must not leave this machine, or `undefined` if it is clean.
 * It reads keys too, never throws, and rejects what it cannot read.
 */
export function createScanner(options: ScannerOptions = {}): (payload: unknown) => Violation | undefined {
  const scanText = createTextScanner(options);
  const reading = { origin: 'free', strictBut: options.strict ? [] : undefined } as const;
  return (payload) => walk(payload, scanText, reading, () => reading);
}
