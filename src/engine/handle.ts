import type { Controls } from './controls.js';
import type { Parts } from './parts.js';

/** What the subcommands and the prompt work with. */
export interface Engine extends Parts {
  readonly controls: Controls;
}

/** The key under which an instance shows its settings to this package's other entry points. Not public. */
export const INSIDE: unique symbol = Symbol.for('askfirst.inside');

/** What is under that key. */
export interface Inside {
  readonly settings: Parts['settings'];
  isQuestionOpen(): boolean;
}

/** The inside of an instance, or `undefined` for any other value. */
export function insideOf(value: unknown): Inside | undefined {
  return (value as { [INSIDE]?: Inside } | null | undefined)?.[INSIDE];
}
