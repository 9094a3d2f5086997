import type { Occasion } from '../consent/machine.js';
import { classify, type EnvironmentProperties } from '../environment/kind.js';
import { containerExitsWithHost } from '../environment/lifetime.js';
import { inspectCaller } from '../environment/occasion.js';
import { isChildOfHost, markAsHost } from '../environment/offspring.js';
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

/** All of the engine's I/O, including files, clock and randomness. Tests substitute an in-memory implementation. */
export interface Effects extends RandomSource, Omit<Place, 'root' | 'home'> {
  readonly files: Files;
  /** The default state folder, if this run uses another one, as under `XDG_CONFIG_HOME`. */
  readonly defaultFiles?: Files;
  readonly machine: Machine;
  /**
   * True if a run started by `main` ends when the process exits. False in tests, where the process outlives the run.
   */
  readonly mainLastsUntilExit: boolean;
  readonly processEnd: ProcessEnd;
  readonly processes: Processes;
  /**
   * Returns true in a worker thread of the tool, or a child process that runs the tool's own script. The first call
   * sets the environment variable that children inherit, so make it before the tool starts any.
   */
  isChildOfHost(): boolean;
  /** Returns true in a container that exits when the tool does, as under `docker run acme`. */
  containerExitsWithHost(): boolean;
  now(): number;
  /** Returns milliseconds on a monotonic clock, for measuring durations. */
  elapsed(): number;
  /**
   * Schedules `action` after `ms` without keeping the process alive, and ignores its errors. Returns a cancel function.
   */
  later(ms: number, action: () => void): () => void;
  /** Returns a number from 0 to 1, for sampling events and a summary's field values. */
  random(): number;
  environment(): EnvironmentProperties;
  /** Returns the real path of the tool's entry script. */
  script(): string;
  /** Returns how the tool was started: by a person or a program, with or without a TTY, in the foreground or not. */
  caller(): Pick<Occasion, 'automated' | 'stdinIsTerminal' | 'stderrIsTerminal' | 'backgroundJob'>;
  /** Prints why some data was left out, if `ACME_TELEMETRY_DEBUG` or `NODE_DEBUG=askfirst` is set. */
  explain(text: string): void;
  createDelivery(plan: DeliveryPlan): Delivery;
  readonly observe?: (observation: Observation) => void;
}

/** Loads the debug printer lazily, since it imports every destination and a normal run does not need them. */
const loadDryRun = () => require('./manager.cjs') as typeof import('./dry-run.js');

/** Opens the default state folder, unless it is this run's own folder, which a symlink can also cause. */
function defaultFilesOf(settings: Settings, place: Place): Files | undefined {
  const folder = defaultFolderOf(settings, place);
  if (!folder || attempt(() => realPathOf(folder.root) === realPathOf(place.root))) return undefined;
  return diskFiles(folder.root, folder.home);
}

/** Returns the engine's real I/O, backed by this process and the disk. */
export function realEffects(settings: Settings, place: Place): Effects {
  const { root, home, barred, dryRun, env, switches } = place;
  const { platform } = process;
  const lacksPermission = barred === 'no_permission';
  const hasTerminal = (): boolean => !lacksPermission && [0, 1, 2].some(isTerminal);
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
    isChildOfHost: once(() => {
      if (lacksPermission) return false;
      const script = scriptPath();
      if (isChildOfHost(env, settings.prefix, script)) return true;
      markAsHost(env, settings.prefix, script);
      return false;
    }),
    containerExitsWithHost: once(() => containerExitsWithHost(process.pid, lookUpProcess)),
    environment() {
      if (environment) return environment;
      const containerFiles = !lacksPermission && hasContainerFiles();
      environment = classify({ env, platform, ci: switches().ci, containerFiles, terminal: hasTerminal() });
      return environment;
    },
    script: scriptPath,
    caller: () => inspectCaller(env, settings.prefix),
    explain: (text) => (dryRun ? attempt(() => loadDryRun().printLine(settings, text)) : debug(text)),
    createDelivery,
    observe: dryRun ? (seen) => void attempt(() => loadDryRun().printObservation(settings, seen)) : undefined,
  };
}
