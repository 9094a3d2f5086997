import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { OFF_FLAG } from '../consent/off-flag.js';
import type { TelemetryOptions } from '../engine/options.js';
import { type Settings, settingsOf } from '../engine/settings.js';
import { internalsOf } from '../internals.js';
import { isObject } from '../platform/json.js';
import { Refusal } from './tool.js';

/** The settings of the host whose instance or options the module `file` exports. */
export async function loadSettings(file: string): Promise<Settings> {
  if (!fs.existsSync(file)) throw new Refusal(`${file} does not exist.`, 5);
  // Loading a module runs it. The variable keeps it from sending, and the flag from storing that as a no.
  process.env.DO_NOT_TRACK = '1';
  if (!process.argv.includes(OFF_FLAG)) process.argv.splice(2, 0, OFF_FLAG);
  const loaded = (await import(pathToFileURL(path.resolve(file)).href)) as Record<string, unknown>;
  const exported = [...Object.values(loaded), ...(isObject(loaded.default) ? Object.values(loaded.default) : [])];
  const internals = exported.map(internalsOf).find(Boolean);
  const options = exported.find((value) => isObject(value) && 'name' in value && 'version' in value);
  if (internals) return internals.settings;
  if (options) return settingsOf(options as TelemetryOptions);
  throw new Refusal(`${file} exports neither the result of createTelemetry nor its options.`, 1);
}
