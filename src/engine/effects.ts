import { defaultFolder, markerFiles } from '../consent/locations.js';
import type { Barred, Occasion } from '../consent/machine.js';
import type { SwitchSources } from '../consent/switches.js';
import { isUnderTest } from '../environment/caller.js';
import { isCi } from '../environment/ci.js';
import { classify, type EnvironmentProperties } from '../environment/kind.js';
import { lookAround } from '../environment/occasion.js';
import { isOffspringElseMark } from '../environment/offspring.js';
import { hasContainerFiles, isTerminal, scriptPath } from '../environment/probes.js';
import { attempt, once } from '../platform/attempt.js';
import { diskFiles } from '../platform/disk.js';
import { barredFiles, type Files } from '../platform/files.js';
import { timers } from '../platform/node.js';
import { type ProcessEnd, watchProcessEnd } from '../platform/process-end.js';
import { type Processes, realProcesses } from '../platform/processes.js';
import { createRandomSource, type RandomSource } from '../platform/random.js';
import { elapsed } from '../platform/time.js';
import type { Machine } from '../scan/machine.js';
import { createDelivery, type Delivery, type DeliveryPlan } from '../sender/delivery.js';
import { printObservation } from './debug.js';
import type { Observation } from './observation.js';
import type { Place } from './place.js';
import type { Settings } from './settings.js';

/** All that the engine reads from outside or does to it: in this process, or in memory for a test. */
export interface Effects extends SwitchSources, RandomSource {
  readonly files: Files;
  /** The default state folder, if this run uses another. A no ends a yes there too. */
  defaultFiles?(): Files | undefined;
  readonly barred?: Barred;
  readonly dryRun: boolean;
  readonly machine: Machine;
  /** False in a test, whose process does not end with the host's work. */
  readonly mainLastsUntilExit: boolean;
  readonly processEnd: ProcessEnd;
  readonly processes: Processes;
  /** True in a thread of the host, or a process that it started from its own script. Call it before it starts any. */
  isOffspring(): boolean;
  now(): number;
  /** Milliseconds on a clock for durations. */
  elapsed(): number;
  /** Calls `action` after `ms` if the process still runs, unless the returned function is called. It hides errors. */
  later(ms: number, action: () => void): () => void;
  /** From 0 to 1, for sampling. */
  random(): number;
  environment(): EnvironmentProperties;
  /** The real path of the host's script. */
  script(): string;
  occasion(): Omit<Occasion, 'skipPersistent' | 'skipTransient' | 'headless' | 'storable'>;
  createDelivery(plan: DeliveryPlan): Delivery;
  readonly observe?: (observation: Observation) => void;
}

/** The effects of this process. Making them reads nothing. */
export function realEffects(settings: Settings, { root, home, barred, dryRun }: Place): Effects {
  const { platform } = process;
  const blind = barred === 'no_permission';
  const env = blind ? {} : process.env;
  const cwd = (): string | undefined => attempt(() => process.cwd());
  const hasTerminal = (): boolean => !blind && [0, 1, 2].some(isTerminal);
  let ci: boolean | undefined;
  let environment: EnvironmentProperties | undefined;
  return {
    files: barred ? barredFiles(root) : diskFiles(root, home),
    defaultFiles() {
      const folder =
        barred || isUnderTest(env) ? undefined : defaultFolder(settings.name, settings.prefix, env, platform);
      return folder && diskFiles(folder.root, folder.home);
    },
    barred,
    dryRun,
    env,
    machine: {},
    mainLastsUntilExit: true,
    now: () => Date.now(),
    elapsed,
    later(ms, action) {
      const timer = timers.setTimeout(() => attempt(action), ms).unref();
      return () => timers.clearTimeout(timer);
    },
    random: () => Math.random(),
    ...createRandomSource(),
    cwd: blind ? () => undefined : cwd,
    markerFiles: () => (blind ? [] : markerFiles(cwd(), env, platform)),
    isCi() {
      ci = isCi(env);
      return ci;
    },
    processEnd: watchProcessEnd(),
    processes: realProcesses,
    isOffspring: once(() => !blind && isOffspringElseMark(env, settings.prefix, scriptPath())),
    environment() {
      if (environment) return environment;
      const containerFiles = !blind && hasContainerFiles();
      environment = classify({ env, platform, ci: ci ?? isCi(env), containerFiles, terminal: hasTerminal() });
      return environment;
    },
    script: scriptPath,
    occasion: () => lookAround(env, settings.prefix),
    createDelivery,
    observe: dryRun ? (seen) => void attempt(() => printObservation(settings, seen)) : undefined,
  };
}
