import type { Telemetry } from './api.js';
import { applyOffFlag } from './consent/off-flag.js';
import type { TelemetryOptions } from './engine/options.js';
import { isPlainlyOff, placeOf } from './engine/place.js';
import { settingsOf } from './engine/settings.js';
import type { EventDeclarations } from './events/declaration.js';
import { loadActive } from './late.js';
import { telemetryOf } from './telemetry.js';

/**
 * Creates a host's telemetry. It touches no file and no network.
 *
 * @throws TypeError for a wrong option or declaration, on every machine alike.
 */
export function createTelemetry<const Events extends EventDeclarations = Record<never, never>>(
  options: TelemetryOptions<Events>,
): Telemetry<Events> {
  const settings = settingsOf(options);
  const place = placeOf(settings);
  const env = place.barred === 'no_permission' ? {} : process.env;
  applyOffFlag(process.argv, env, settings.prefix);
  return telemetryOf(settings, {
    env,
    startEngine: (host) => loadActive().startEngine(settings, place, host),
    isOff: () => isPlainlyOff(settings, place),
  });
}
