import { isObject } from '../platform/json.js';
import type { Controls } from './controls.js';
import type { Parts } from './parts.js';

/** What the subcommands and the prompt work with. */
export interface Engine extends Parts {
  readonly controls: Controls;
}

/** The key under which an instance shows its settings to this package's other entry points. Not public. */
const INSIDE: unique symbol = Symbol.for('askfirst.inside');

/** What is under that key. */
export interface Inside {
  readonly settings: Parts['settings'];
  isQuestionOpen(): boolean;
}

/** Gives an instance its inside. */
export function withInside<T>(telemetry: T, inside: Inside): T {
  return Object.defineProperty(telemetry, INSIDE, { value: inside });
}

/** The inside of an instance, or `undefined` for any other value. */
export function insideOf(value: unknown): Inside | undefined {
  return isObject(value) ? (value as { [INSIDE]?: Inside })[INSIDE] : undefined;
}
