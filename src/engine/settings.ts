import { check, checkKeys } from '../declaration/check.js';
import { checkOptions, OPTION_KEYS } from '../declaration/check-options.js';
import type { Declaration } from '../declaration/declaration.js';
import { declarationOf } from '../declaration/declaration.js';
import type { EventDeclarations, Options } from '../declaration/options.js';
import type { CheckedDestination, Destination } from '../destinations/destination.js';
import { checkDestination } from '../destinations/destination.js';
import type { Drop } from './results.js';

/** The options of `createTelemetry`. */
export interface TelemetryOptions<Events extends EventDeclarations = EventDeclarations> extends Options<Events> {
  /** Where events are sent. Without a destination, or without its key or URL, telemetry is off. */
  readonly destination?: Destination;
  /** Called for each `invalid` or `rejected` event, and each field that `onLeak` omits. Its exceptions are ignored. */
  readonly onDrop?: (drop: Drop) => void;
}

/** The tool's telemetry schema, plus the settings that only the client has, such as the destination. */
export interface Settings extends Declaration {
  /** The prefix of the tool's environment variables, such as the `ACME` of `ACME_TELEMETRY`. */
  readonly prefix: string;
  readonly destination: CheckedDestination;
  readonly onDrop: TelemetryOptions['onDrop'];
}

/** Returns the prefix of a tool's environment variables: `MY_TOOL` for `my-tool`. */
export const prefixOf = (name: string): string => name.toUpperCase().split('-').join('_').split('.').join('_');

/**
 * Validates the options and returns the settings. It ignores the environment, so invalid options throw on every
 * machine.
 */
export function settingsOf(given: TelemetryOptions): Settings {
  checkKeys(given, 'createTelemetry()', [...OPTION_KEYS, 'destination', 'onDrop']);
  const { name, onDrop } = given;
  const options = checkOptions(given);
  check(onDrop === undefined || typeof onDrop === 'function', 'onDrop', 'must be a function');
  const destination = checkDestination(given.destination, name);
  // Use `Object.assign`, because spreading would run the lazy `catalog` getter.
  return Object.assign(declarationOf(options, destination.joinTrace ?? false), {
    prefix: prefixOf(name),
    destination: options.anonymous ? { ...destination, joinTrace: false } : destination,
    onDrop,
  });
}
