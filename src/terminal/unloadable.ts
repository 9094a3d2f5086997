import fs from 'node:fs';
import type { Settings } from '../engine/settings.js';
import { attempt, codeOf } from '../platform/attempt.js';

/** Says that a subcommand cannot run, as when a bundler left our code out, and gives its exit code. */
export function reportUnloadable({ name, prefix }: Settings, args: readonly string[], error: unknown): number {
  const message = `The telemetry code of ${name} could not be loaded (${codeOf(error)}). Nothing was changed.`;
  const hint = `Install ${name} again. To keep telemetry off, set ${prefix}_TELEMETRY=0`;
  const json = JSON.stringify({ error: { code: 'internal', category: 'internal', message, hint } });
  attempt(() =>
    fs.writeSync(2, args?.includes('--json') ? `${json}\n` : `${message.replace('. ', '.\n')}\n\n${hint}\n`),
  );
  return 1;
}
