// Dispatches to the right kind of destination. The code specific to each kind is in its own file.
import { check } from '../declaration/check.js';
import type { TelemetryEvent } from '../declaration/spec.js';
import { isObject, type JsonObject } from '../platform/json.js';
import type { Protocol } from './contract.js';
import { type CheckedCustom, type CustomDestination, checkCustom, customProtocol } from './custom.js';
import { type CheckedFile, checkFile, type file, fileProtocol } from './file.js';
import { type CheckedOtlp, checkOtlp, type otlp, otlpProtocol } from './otlp.js';
import { type CheckedPosthog, checkPosthog, type posthog, posthogProtocol } from './posthog.js';

/** Where events are sent: the result of `posthog()`, `otlp()` or `file()`, or your own `{ name, send }`. */
export type Destination = ReturnType<typeof posthog | typeof otlp | typeof file> | CustomDestination;

/** A destination after validation. */
export type CheckedDestination = CheckedPosthog | CheckedOtlp | CheckedFile | CheckedCustom;

/**
 * Validates the `destination` option of the tool called `name`. Throws for wrong options even in a build with no key.
 */
export function checkDestination(destination: Destination | undefined, name: string): CheckedDestination {
  if (destination === undefined) return checkFile({ path: undefined });
  const expected = 'must come from posthog(), otlp() or file(), or have name and send';
  check(isObject(destination), 'destination', expected);
  if ('send' in destination) return checkCustom(destination as CustomDestination);
  if (destination.kind === 'posthog') return checkPosthog(destination);
  if (destination.kind === 'otlp') return checkOtlp(destination, name);
  check(destination.kind === 'file', 'destination', expected);
  return checkFile(destination);
}

/** Returns the functions that format and send events for this kind of destination. */
export function protocolOf({ kind }: CheckedDestination): Protocol<CheckedDestination> {
  return { posthog: posthogProtocol, otlp: otlpProtocol, file: fileProtocol, custom: customProtocol }[kind];
}

/** Converts an event to the exact form in which it is sent to `destination`. */
export function toWire(destination: CheckedDestination, event: TelemetryEvent): JsonObject {
  return protocolOf(destination).toWire(destination, event);
}
