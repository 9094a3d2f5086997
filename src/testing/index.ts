import { termsOf } from '../consent/declared-terms.js';
import { accept, decline } from '../consent/machine.js';
import { RECORD_FILE } from '../consent/record.js';
import { createSwitchReader } from '../consent/switches.js';
import { check, checkKeys } from '../declaration/check.js';
import type { EventDeclarations } from '../declaration/options.js';
import type { TelemetryEvent } from '../declaration/spec.js';
import type { Effects } from '../engine/effects.js';
import { createEngine, type Engine, type Host } from '../engine/engine.js';
import type { CaptureResult } from '../engine/results.js';
import type { TelemetryOptions } from '../engine/settings.js';
import { settingsOf } from '../engine/settings.js';
import { isCi } from '../environment/ci.js';
import { classify } from '../environment/kind.js';
import type { Telemetry } from '../host/api.js';
import { internalsOf } from '../host/internals.js';
import { telemetryOf } from '../host/telemetry.js';
import { createRandomSource } from '../platform/random.js';
import { toMinute } from '../platform/time.js';
import { NO_MACHINE } from '../scan/event.js';
import type { Machine } from '../scan/machine.js';
import type { Violation } from '../scan/violation.js';
import { readStored } from '../store/decision.js';
import { createStore, makeDataFolder, tokenFile } from '../store/folder.js';
import { memoryDelivery } from './memory-delivery.js';
import { memoryFiles } from './memory-files.js';

/** The circumstances of a test. None is taken from the real machine. */
export interface TestOptions {
  /** Default `accepted`. */
  readonly consent?: 'accepted' | 'declined' | 'undecided';
  /** The names that the scanner blocks and the variables that the engine sees. Default: none. */
  readonly machine?: Machine;
  /** The time in milliseconds, for timestamps, durations and the heartbeat. Default `Date.now`. */
  readonly clock?: () => number;
  /**
   * What happens to events with a `sample` below 1, and to the details of a summary: default `keep`, or `drop`, or a source
   * of random numbers.
   */
  readonly sampling?: 'keep' | 'drop' | (() => number);
}

/** An event that would not have been sent. */
export interface DroppedEvent {
  readonly event: string;
  readonly outcome: CaptureResult['outcome'];
  readonly reason: string;
  readonly violation?: Violation;
}

/** An instance that keeps everything in memory. */
export interface TestTelemetry<Events extends EventDeclarations = EventDeclarations> extends Telemetry<Events> {
  /** What would have been sent, oldest first. */
  readonly sent: TelemetryEvent[];
  /** What would not, and why. */
  readonly dropped: DroppedEvent[];
}

/**
 * The real gate, builder, scanner and queue on a folder in memory, from the host's options or its instance.
 * It needs no key, never prompts, and touches no file or network.
 */
export function createTestTelemetry<const Events extends EventDeclarations = Record<never, never>>(
  host: TelemetryOptions<Events> | Telemetry<Events>,
  options: TestOptions = {},
): TestTelemetry<Events> {
  checkKeys(options, 'createTestTelemetry()', ['consent', 'machine', 'clock', 'sampling']);
  const { consent = 'accepted', clock = () => Date.now(), sampling = 'keep' } = options;
  check(['accepted', 'declined', 'undecided'].includes(consent), 'consent', 'must be accepted, declined or undecided');
  check(
    typeof sampling === 'function' || ['keep', 'drop'].includes(sampling),
    'sampling',
    'must be keep, drop or a function',
  );
  const declared = internalsOf(host)?.settings ?? settingsOf(host as TelemetryOptions);
  const settings = { ...declared, destination: { ...declared.destination, live: true } };
  const machine = { ...NO_MACHINE, ...options.machine };
  const env = { ...machine.env };

  const files = memoryFiles();
  const before = readStored(createStore(files));
  const random = () => 'test';
  const at = toMinute(clock());
  const decision = { by: 'command', at, underAgent: false, onTerminal: false, mark: random, newToken: random } as const;
  const yes = accept(before, { destination: settings.destination.origin, declared: termsOf(settings) }, decision);
  const records = {
    accepted: { ...yes.record, greeted: true },
    declined: decline(before, decision).record,
    undecided: before.record,
  };
  files.write(RECORD_FILE, JSON.stringify(records[consent]));
  if (consent === 'accepted') {
    makeDataFolder(files);
    files.touch(tokenFile(random()));
  }

  const sent: TelemetryEvent[] = [];
  const dropped: DroppedEvent[] = [];
  const sources = { env, cwd: () => undefined, markerFiles: () => [] };
  const fixed = { noDestination: false, barred: undefined, ciAllowed: settings.options.ci === 'allow' };
  const effects: Effects = {
    files,
    machine,
    dryRun: false,
    mainLastsUntilExit: false,
    now: clock,
    elapsed: clock,
    later: () => () => {},
    random: typeof sampling === 'function' ? sampling : () => (sampling === 'keep' ? 0 : 1),
    ...createRandomSource(),
    ...sources,
    switches: createSwitchReader(settings.prefix, fixed, sources),
    processEnd: { listen: () => () => {}, listenLast() {} },
    processes: { ownName: () => 'test', isAlive: () => true },
    isOffspring: () => false,
    containerExitsWithHost: () => false,
    environment: () => classify({ env, platform: 'linux', ci: isCi(env), containerFiles: false, terminal: false }),
    script: () => '',
    explain() {},
    caller: () => ({ automated: true, stdinIsTerminal: false, stderrIsTerminal: false, backgroundJob: false }),
    createDelivery: (plan) => memoryDelivery(plan, sent),
    observe({ name, outcome, reason = '', violation }) {
      if (outcome !== 'queued') dropped.push({ event: name, outcome, reason, ...(violation && { violation }) });
    },
  };
  const startEngine = (listener: Host): Engine => createEngine(settings, effects, listener);
  const telemetry = telemetryOf<Events>(settings, { env, startEngine, isOff: () => false });
  return Object.assign(telemetry, { sent, dropped });
}
