// The fallbacks for when askfirst cannot run, because Node is too old or askfirst's own files are missing.

import { prefixOf, type Settings, type TelemetryOptions } from '../engine/settings.js';
import type { Status } from '../engine/status.js';
import { codeOf } from '../platform/attempt.js';
import { isSupportedRuntime, SUPPORTED_NODES } from '../platform/node.js';

/**
 * Returns the minimal settings for an unsupported Node version, where telemetry stays off. The options are not
 * validated, because correct code can yield `undefined` there, as `import.meta.dirname` does.
 */
export function settingsOnOldNode(options: TelemetryOptions): Settings {
  const name = String(options?.name);
  return { name, prefix: prefixOf(name), options: { flags: options?.flags } } as Settings;
}

/** Prints why a `telemetry` subcommand cannot run, and returns exit code 1. */
export function reportUnavailable({ name, prefix }: Settings, args: unknown, error: unknown): number {
  const [what, remedy] = isSupportedRuntime
    ? [`The telemetry code of ${name} could not be loaded (${codeOf(error)}).`, `Install ${name} again.`]
    : [
        `Telemetry in ${name} needs ${SUPPORTED_NODES}, and is off under ${process.version}.`,
        'Run it with a newer Node.',
      ];
  const hint = `${remedy} To keep telemetry off, set ${prefix}_TELEMETRY=0`;
  const json = { error: { code: 'internal', category: 'internal', message: `${what} Nothing was changed.`, hint } };
  const wantsJson = Array.isArray(args) && args.includes('--json');
  // Use `console.error` because, unlike `process.stderr.write`, it ignores errors from a closed stream.
  console.error(wantsJson ? JSON.stringify(json) : `${what}\nNothing was changed.\n\n${hint}`);
  return 1;
}

/** Returns the result of `telemetry.status()` for when `error` prevented reading the real status. */
export function unavailableStatus(error: unknown): Status {
  return {
    active: false,
    reason: 'unavailable',
    cause: codeOf(error),
    decided: false,
    enabled: false,
    decidedBy: null,
    decidedAt: null,
    id: null,
    directory: '(none)',
    destination: null,
    collectedBy: null,
    retentionDays: null,
    queued: 0,
    rejected: 0,
    lost: 0,
    evicted: 0,
    refused: 0,
    damaged: 0,
    lastDelivery: null,
    withheld: [],
    problems: [],
  };
}
