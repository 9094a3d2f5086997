import { applyOffFlag } from '../consent/off-flag.js';
import type { EventDeclarations } from '../declaration/options.js';
import { isPlainlyOff, mayHaveQueue, placeOf } from '../engine/place.js';
import type { TelemetryOptions } from '../engine/settings.js';
import { settingsOf } from '../engine/settings.js';
import { attempt, once } from '../platform/attempt.js';
import { isSupportedRuntime } from '../platform/node.js';
import type { Telemetry } from './api.js';
import { loadEngine } from './late.js';
import { telemetryOf } from './telemetry.js';
import { settingsOnOldNode } from './unavailable.js';

/**
 * Creates your tool's telemetry. This call touches no file and no network.
 *
 * @throws TypeError for a wrong option or event declaration, unless the Node version is unsupported.
 * @example
 * ```js
 * const telemetry = createTelemetry({
 *   name: 'acme',
 *   version: '1.4.0',
 *   destination: otlp({ url: 'http://127.0.0.1:4318' }),
 *   commands: ['build'],
 * });
 * ```
 */
export function createTelemetry<const Events extends EventDeclarations = Record<never, never>>(
  options: TelemetryOptions<Events>,
): Telemetry<Events> {
  const settings = isSupportedRuntime ? settingsOf(options) : settingsOnOldNode(options);
  const place = once(() => placeOf(settings));
  // Finding the state folder can throw. Ignore that here: each later method call hits the same error and then behaves
  // as if telemetry were off.
  const env = attempt(place)?.env ?? process.env;
  attempt(() => applyOffFlag(process.argv, env, settings.prefix));
  return telemetryOf(settings, {
    env,
    startEngine(host) {
      const found = place();
      return loadEngine().startEngine(settings, found, host);
    },
    isOff: () => isPlainlyOff(settings, place()),
    mayHaveQueue: () => mayHaveQueue(place()),
  });
}
