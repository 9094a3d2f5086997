import type { ConsentOptions } from '../engine/results.js';
import type { Settings } from '../engine/settings.js';
import type { Runs } from '../measurements/runs.js';
import { defineProperty, isObject } from '../platform/json.js';

/**
 * The key of an instance's hidden internals. It uses `Symbol.for` because each entry point of the package bundles its
 * own copy of this file.
 */
const KEY: unique symbol = Symbol.for('askfirst.inside');

/** The private API of a telemetry instance, for askfirst's other entry points, such as the Commander adapter. */
export interface Internals {
  readonly settings: Settings;
  /** Works like `ensureConsent`, but returns `undefined` if there is nothing to wait for. The promise never rejects. */
  startConsent(options: ConsentOptions): Promise<unknown> | undefined;
  /** Turns telemetry off if `argv` contains `--no-telemetry`, and undoes the effect of the previous call. */
  followOffFlag(argv: readonly string[]): void;
  /** Returns the arguments after `telemetry` if `argv` runs that subcommand, and otherwise `undefined`. */
  subcommandIn(argv: readonly string[]): string[] | undefined;
  /** Returns what this user types to start the tool, such as `acme` or `npx acme`. */
  invocation(): string;
  readonly openRun: Runs['open'];
}

/** Attaches `internals` to a telemetry instance as a non-enumerable property. */
export function withInternals<T>(telemetry: T, internals: Internals): T {
  return defineProperty(telemetry, KEY, { value: internals });
}

/** Returns the private API of a telemetry instance, or `undefined` if `value` is not an instance. */
export function internalsOf(value: unknown): Internals | undefined {
  return isObject(value) ? (value as { [KEY]?: Internals })[KEY] : undefined;
}
