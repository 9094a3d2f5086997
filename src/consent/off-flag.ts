// `--no-telemetry` is kept as the value of the host's variable, so that its threads and child processes are off too.
import { isNotYes, type WritableEnv } from '../platform/variables.js';

export const OFF_FLAG: string = '--no-telemetry';

/** Sets the variable in `env` if `argv` has the flag. Gives a function that takes it back. */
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
