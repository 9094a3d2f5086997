// The build makes this module, with all that it imports, a file of its own that is read on first use.
import type { Telemetry } from './api.js';
import { assemble } from './assemble.js';
import type { StateFolder } from './consent/locations.js';
import type { ConsentOptions } from './engine/options.js';
import { partsOf } from './engine/parts.js';
import { realWorld } from './engine/real-world.js';
import type { Settings } from './engine/settings.js';

/** Starts the engine in this process. */
export function start(settings: Settings, folder: StateFolder, dryRun: boolean, hints: ConsentOptions): Telemetry {
  return assemble(partsOf(settings, realWorld(settings, folder, dryRun)), hints);
}
