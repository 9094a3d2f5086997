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

/** The options of `createTestTelemetry`. The real machine's consent, names and variables are never used. */
export interface TestOptions {
  /** The simulated user's consent decision. Default `accepted`. */
  readonly consent?: 'accepted' | 'declined' | 'undecided';
  /** The simulated machine: the names that the scanner blocks, and the environment variables. Default: none. */
  readonly machine?: Machine;
  /** Returns the time in milliseconds, for timestamps, durations and the heartbeat. Default `Date.now`. */
  readonly clock?: () => number;
  /**
   * Controls random sampling, of events with a `sample` below 1 and of the values in a summary: `keep` all (the
   * default), `drop` all, or a function that returns random numbers from 0 to 1.
   */
  readonly sampling?: 'keep' | 'drop' | (() => number);
}

/** An event that a real instance would not have sent, with the reason. */
export interface DroppedEvent {
  readonly event: string;
  readonly outcome: CaptureResult['outcome'];
  readonly reason: string;
  readonly violation?: Violation;
}

/** A `Telemetry` for tests, which records events in memory and sends nothing. */
export interface TestTelemetry<Events extends EventDeclarations = EventDeclarations> extends Telemetry<Events> {
  /** The events that would have been sent, oldest first. */
  readonly sent: TelemetryEvent[];
  /** The events that would not have been sent, each with the reason. */
  readonly dropped: DroppedEvent[];
}

/**
 * Creates an in-memory telemetry for tests, from your tool's options or its real instance. It runs the real consent
 * check, event builder, scanner and queue, but needs no key, never prompts, and touches no file or network.
 *
 * @example
 * ```js
 * const test = createTestTelemetry({ name: 'acme', version: '1.4.0', commands: ['build'] });
 * test.run('build', () => {});
 * test.sent.at(-1)?.event; // 'command_executed'
 * ```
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
    isChildOfHost: () => false,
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
