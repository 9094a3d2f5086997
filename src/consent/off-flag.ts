// Handles `--no-telemetry`. The flag is copied into `ACME_TELEMETRY`, so the tool's threads and child processes are off
// too.
import { isNotYes, type WritableEnv } from '../platform/variables.js';

/** The command-line flag that turns telemetry off for one run. */
export const OFF_FLAG: string = '--no-telemetry';

/** Sets `PREFIX_TELEMETRY` in `env` if `argv` has `--no-telemetry`. Returns a function that restores the variable. */
export function applyOffFlag(argv: readonly unknown[], env: WritableEnv, prefix: string): (() => void) | undefined {
  const at = argv.indexOf(OFF_FLAG);
  if (at < 0 || argv.slice(0, at).includes('--')) return undefined;
  const variable = `${prefix}_TELEMETRY`;
  const before = env[variable];
  if (isNotYes(before)) return undefined;
  env[variable] = OFF_FLAG;
  return () => {
    if (before === undefined) delete env[variable];
    else env[variable] = before;
  };
}

/**
 * Removes `--no-telemetry` from `argv`, since a strict parser would reject it. The flag stays if it follows `--`, or if
 * the tool declares it in `flags`.
 */
export function removeOffFlag(argv: string[], flags: readonly string[] = []): void {
  if (!argv.includes(OFF_FLAG) || flags.some((flag) => /^-*no-?telemetry$/i.test(flag))) return;
  const end = argv.includes('--') ? argv.indexOf('--') : argv.length;
  const kept = argv.filter((word, at) => word !== OFF_FLAG || at > end);
  argv.length = 0;
  for (const word of kept) argv.push(word);
}
