import { isObject } from '../platform/json.js';
import type { Settings } from './settings.js';

/** A registered symbol, because each entry point of the package has its own copy of this file. */
const KEY: unique symbol = Symbol.for('askfirst.inside');

/** What an instance shows to the package's other entry points. Not public. */
export interface Internals {
  readonly settings: Settings;
  isQuestionOpen(): boolean;
}

/** Attaches them to an instance. */
export function withInternals<T>(telemetry: T, internals: Internals): T {
  return Object.defineProperty(telemetry, KEY, { value: internals });
}

/** The internals of an instance, or `undefined` for any other value. */
export function internalsOf(value: unknown): Internals | undefined {
  return isObject(value) ? (value as { [KEY]?: Internals })[KEY] : undefined;
}
