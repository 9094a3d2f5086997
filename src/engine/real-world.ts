import fs from 'node:fs';
import { markerFiles, type StateFolder } from '../consent/locations.js';
import { wireOf } from '../destinations/wire.js';
import { isAutomated } from '../environment/caller.js';
import { classify, type EnvironmentProperties } from '../environment/kind.js';
import { hasContainerFiles, isBackgroundJob, isTerminal, scriptPath } from '../environment/probes.js';
import { attempt } from '../platform/attempt.js';
import { diskFiles } from '../platform/disk.js';
import { createUuidSource } from '../platform/random.js';
import { elapsed } from '../platform/time.js';
import { createCourier } from '../sender/delivery.js';
import type { Settings } from './settings.js';
import type { Observation, World } from './world.js';

function debugLine({ name: host, route }: Settings, { name, outcome, reason, event }: Observation): string {
  const what = event ? JSON.stringify(wireOf(route, event)) : `${name} ${outcome}${reason ? `: ${reason}` : ''}`;
  return `[${host} telemetry] ${what}\n`;
}

/** This process. Making it reads nothing. */
export function realWorld(settings: Settings, { root, home }: StateFolder, dryRun: boolean): World {
  const { env, platform } = process;
  const cwd = (): string | undefined => attempt(() => process.cwd());
  let environment: EnvironmentProperties | undefined;
  return {
    files: diskFiles(root, home),
    env,
    machine: {},
    dryRun,
    now: () => Date.now(),
    elapsed,
    random: () => Math.random(),
    uuid: createUuidSource(),
    cwd,
    markerFiles: () => markerFiles(cwd(), env, platform),
    atExit(listener) {
      process.on('exit', listener);
      return () => process.off('exit', listener);
    },
    environment() {
      environment ??= classify({
        env,
        platform,
        containerFiles: hasContainerFiles(),
        terminal: [0, 1, 2].some(isTerminal),
      });
      return environment;
    },
    script: scriptPath,
    occasion: () => ({
      automated: isAutomated(env, process.argv.slice(2), settings.prefix),
      stdinIsTerminal: isTerminal(0),
      stderrIsTerminal: isTerminal(2),
      backgroundJob: isBackgroundJob(),
    }),
    courier: createCourier,
    // Written to the descriptor: a closed stream would raise an error event in the host.
    observe: dryRun ? (seen) => void attempt(() => fs.writeSync(2, debugLine(settings, seen))) : undefined,
  };
}
