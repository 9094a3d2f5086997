import { createJudge } from './judge.js';
import type { Machine } from './machine.js';
import type { Violation } from './violation.js';
import { walk } from './walk.js';

export type { Machine } from './machine.js';
export type { Rule, Violation } from './violation.js';

/**
 * A function from any JSON value to the reason why it must not leave `machine`, or `undefined` if it is clean.
 * It reads keys too, never throws, and rejects what it cannot read.
 */
export function createScanner(machine: Machine = {}): (payload: unknown) => Violation | undefined {
  const judge = createJudge(machine);
  return (payload) => walk(payload, judge);
}
