import { type Env, isNotYes, isSet } from '../platform/variables.js';

/** The variable by which the user turned this host off, if any. No variable can turn it on. */
export function offVariable(env: Env, prefix: string): string | undefined {
  const main = `${prefix}_TELEMETRY`;
  if (isNotYes(env[main])) return main;
  return isSet(env[`${main}_DISABLED`]) ? `${main}_DISABLED` : undefined;
}
