import fs from 'node:fs';
import { elapsed } from '../platform/time.js';
import { type Env, isNotYes, isSet } from '../platform/variables.js';
import type { Switches } from './machine.js';
import { OFF_FLAG } from './off-flag.js';

/** How long the look for CI and marker files is reused. Variables are read for every event. */
const REUSE_MS = 1000;

/** The variable by which the user turned this host off, if any. No variable can turn it on. */
export function offVariable(env: Env, prefix: string): string | undefined {
  const main = `${prefix}_TELEMETRY`;
  if (isNotYes(env[main])) return main;
  return isSet(env[`${main}_DISABLED`]) ? `${main}_DISABLED` : undefined;
}

/** Where the switches that can change during a run are read from. */
export interface SwitchSources {
  readonly env: Env;
  isCi(): boolean;
  cwd(): string | undefined;
  markerFiles(): string[];
}

/** A function that gives the switches as they stand. With `fresh` it reuses nothing. */
export function createSwitchReader(
  prefix: string,
  fixed: Pick<Switches, 'noDestination' | 'barred' | 'ciAllowed'>,
  sources: SwitchSources,
): (fresh?: boolean) => Switches {
  let look: { at: number; cwd: string | undefined; ci: boolean; markerFile: string | undefined } | undefined;
  return (fresh) => {
    const cwd = sources.cwd();
    if (fresh || !look || look.cwd !== cwd || elapsed() - look.at > REUSE_MS) {
      const markerFile = sources.markerFiles().find((file) => fs.existsSync(file));
      look = { at: elapsed(), cwd, ci: sources.isCi(), markerFile };
    }
    return {
      noDestination: fixed.noDestination,
      barred: fixed.barred,
      doNotTrack: isSet(sources.env.DO_NOT_TRACK),
      ci: look.ci,
      ciAllowed: fixed.ciAllowed,
      flag: sources.env[`${prefix}_TELEMETRY`] === OFF_FLAG,
      variable: offVariable(sources.env, prefix),
      markerFile: look.markerFile,
    };
  };
}
