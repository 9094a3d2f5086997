import { CONTEXT_NAMES } from '../declaration/context.js';
import { toWire } from '../destinations/destination.js';
import { escapeControls } from '../platform/json.js';
import { fs } from '../platform/node.js';
import type { Observation } from './observation.js';
import type { Settings } from './settings.js';

function describe({ destination, catalog, prefix }: Settings, { name, outcome, reason, event }: Observation): string {
  if (!event) return `${name} ${outcome}${reason ? `: ${reason}` : ''}`;
  if (catalog.get(name)?.counted) return `${name} would be counted: ${JSON.stringify(event.properties)}`;
  if (process.env[`${prefix}_TELEMETRY_DEBUG`] === 'full') return JSON.stringify(toWire(destination, event));
  const fields = Object.entries(event.properties).filter(([field]) => !CONTEXT_NAMES.includes(field));
  return JSON.stringify({ event: name, properties: Object.fromEntries(fields) });
}

/**
 * Prints one line of `ACME_TELEMETRY_DEBUG` output. It writes to file descriptor 2 directly, since a closed
 * `process.stderr` would emit an error in the tool.
 */
export function printLine({ name }: Settings, text: string): void {
  fs.writeSync(2, `[${name} telemetry] ${escapeControls(text)}\n`);
}

/** Prints an event, or the reason that it was dropped, for `ACME_TELEMETRY_DEBUG`. */
export function printObservation(settings: Settings, observation: Observation): void {
  printLine(settings, describe(settings, observation));
}
