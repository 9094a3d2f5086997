import type { Telemetry } from './api.js';
import type { TelemetryOptions } from './engine/options.js';
import { settingsOf } from './engine/settings.js';
import type { EventDeclarations } from './events/declaration.js';
import { standBy } from './standby.js';

export type { Telemetry } from './api.js';
export { type CustomDestination, type Destination, file, otlp, posthog } from './destinations/destination.js';
export type { CaptureResult, ConsentOptions, ConsentResult, Drop, TelemetryOptions } from './engine/options.js';
export type { Preview, Status } from './engine/status.js';
export type { EventDeclarations } from './events/declaration.js';
export { type Field, field } from './events/field.js';
export type { TelemetryEvent } from './events/spec.js';
export type { Violation } from './scan/violation.js';

/**
 * Creates a host's telemetry. It touches no file and no network.
 *
 * @throws TypeError for a wrong option or declaration, on every machine alike.
 */
export function createTelemetry<const Events extends EventDeclarations = Record<never, never>>(
  options: TelemetryOptions<Events>,
): Telemetry<Events> {
  return standBy(settingsOf(options));
}
