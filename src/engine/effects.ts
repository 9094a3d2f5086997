import type { Occasion } from '../consent/machine.js';
import { classify, type EnvironmentProperties } from '../environment/kind.js';
import { containerExitsWithHost } from '../environment/lifetime.js';
import { lookAround } from '../environment/occasion.js';
import { isOffspringElseMark } from '../environment/offspring.js';
import { hasContainerFiles, isTerminal, lookUpProcess, scriptPath } from '../environment/probes.js';
import { attempt, once } from '../platform/attempt.js';
import { debug } from '../platform/debug.js';
import { diskFiles, realPathOf } from '../platform/disk.js';
import { barredFiles, type Files } from '../platform/files.js';
import { timers } from '../platform/node.js';
import { type ProcessEnd, watchProcessEnd } from '../platform/process-end.js';
import { type Processes, realProcesses } from '../platform/processes.js';
import { createRandomSource, type RandomSource } from '../platform/random.js';
import { elapsed } from '../platform/time.js';
import type { Machine } from '../scan/machine.js';
import { createDelivery, type Delivery, type DeliveryPlan } from '../sender/delivery.js';
import type { Observation } from './observation.js';
import { defaultFolderOf, type Place } from './place.js';
import type { Settings } from './settings.js';

/** All that the engine reads from outside or does to it: in this process, or in memory for a test. */
export interface Effects extends RandomSource, Omit<Place, 'root' | 'home'> {
  readonly files: Files;
  /** The default state folder, if this run uses another. */
  readonly defaultFiles?: Files;
  readonly machine: Machine;
  /** False in a test, whose process does not end with the host's work. */
  readonly mainLastsUntilExit: boolean;
  readonly processEnd: ProcessEnd;
  readonly processes: Processes;
  /** True in a thread of the host, or a process that it started from its own script. Call it before it starts any. */
  isOffspring(): boolean;
  /** True in a container that ends when the host does, as under `docker run acme`. */
  containerExitsWithHost(): boolean;
  now(): number;
  /** Milliseconds on a clock for durations. */
  elapsed(): number;
  /** Calls `action` after `ms` if the process still runs, unless the returned function is called. It hides errors. */
  later(ms: number, action: () => void): () => void;
  /** From 0 to 1, for sampling events and drawing the details of a summary. */
  random(): number;
  environment(): EnvironmentProperties;
  /** The real path of the host's script. */
  script(): string;
  /** Who started the host, and how. */
  caller(): Pick<Occasion, 'automated' | 'stdinIsTerminal' | 'stderrIsTerminal' | 'backgroundJob'>;
  /** Tells a maintainer who has set a debug variable about something that was left out. */
  explain(text: string): void;
  createDelivery(plan: DeliveryPlan): Delivery;
  readonly observe?: (observation: Observation) => void;
}

/** Loaded late, since it needs every destination, which a real run does not. */
const loadDryRun = () => require('./manager.cjs') as typeof import('./dry-run.js');

/** A link may make the two folders one. */
function defaultFilesOf(settings: Settings, place: Place): Files | undefined {
  const folder = defaultFolderOf(settings, place);
  if (!folder || attempt(() => realPathOf(folder.root) === realPathOf(place.root))) return undefined;
  return diskFiles(folder.root, folder.home);
}

/** The effects of this process. */
export function realEffects(settings: Settings, place: Place): Effects {
  const { root, home, barred, dryRun, env, switches } = place;
  const { platform } = process;
  const blind = barred === 'no_permission';
  const hasTerminal = (): boolean => !blind && [0, 1, 2].some(isTerminal);
  let environment: EnvironmentProperties | undefined;
  return {
    ...place,
    files: barred ? barredFiles(root) : diskFiles(root, home),
    defaultFiles: defaultFilesOf(settings, place),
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
    processEnd: watchProcessEnd(),
    processes: realProcesses,
    isOffspring: once(() => !blind && isOffspringElseMark(env, settings.prefix, scriptPath())),
    containerExitsWithHost: once(() => containerExitsWithHost(process.pid, lookUpProcess)),
    environment() {
      if (environment) return environment;
      const containerFiles = !blind && hasContainerFiles();
      environment = classify({ env, platform, ci: switches().ci, containerFiles, terminal: hasTerminal() });
      return environment;
    },
    script: scriptPath,
    caller: () => lookAround(env, settings.prefix),
    explain: (text) => (dryRun ? attempt(() => loadDryRun().printLine(settings, text)) : debug(text)),
    createDelivery,
    observe: dryRun ? (seen) => void attempt(() => loadDryRun().printObservation(settings, seen)) : undefined,
  };
}
