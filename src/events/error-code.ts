import { attempt } from '../platform/attempt.js';
import { nodeCodes } from './node-codes.js';

/** The code of an error or, if it has none, its class; `other` unless that is listed or Node's own. */
export function errorCodeOf(error: unknown, listed: readonly string[]): string {
  const candidates = attempt((): unknown[] => {
    if (typeof error !== 'object' || error === null) return [error];
    const { code, name } = error as { code?: unknown; name?: unknown };
    if (typeof code === 'string') return [code];
    const className = error.constructor?.name;
    // A subclass that sets no name of its own inherits `Error`, which is not its class.
    return name === 'Error' && className !== 'Object' ? [className] : [name, className];
  });
  const known = (name: unknown): name is string =>
    typeof name === 'string' && (listed.includes(name) || nodeCodes().includes(name));
  return candidates?.find(known) ?? 'other';
}

/** The errors beneath `error`, nearest first. */
export function causesOf(error: unknown, max: number): unknown[] {
  const cause = max > 0 ? attempt(() => (error as { cause?: unknown }).cause) : undefined;
  return cause === undefined ? [] : [cause, ...causesOf(cause, max - 1)];
}
