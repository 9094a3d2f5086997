// Implements the `Telemetry` object that the tool calls. Its methods forward to `engine/engine.ts`, which is loaded
// lazily so that users who opted out do not pay for it. They may throw: `guard.ts` catches the errors.

import { mayBeValue, wordsOf } from '../arguments/words.js';
import { applyOffFlag, removeOffFlag } from '../consent/off-flag.js';
import { hasHeartbeat } from '../declaration/built-in.js';
import { isFlag } from '../declaration/flags.js';
import type { EventDeclarations } from '../declaration/options.js';
import type { Engine, Host } from '../engine/engine.js';
import type { Manager } from '../engine/manager.js';
import type { ConsentCall, PlannedStep } from '../engine/occasion.js';
import type { ConsentOptions, ConsentResult } from '../engine/results.js';
import type { Settings } from '../engine/settings.js';
import type { Heartbeat } from '../measurements/heartbeat.js';
import type { Runs } from '../measurements/runs.js';
import { attempt, swallow } from '../platform/attempt.js';
import type { WritableEnv } from '../platform/variables.js';
import type { MainOptions, Telemetry } from './api.js';
import { guard, guardInternals } from './guard.js';
import { withInternals } from './internals.js';
import { loadEngine, loadTerminal } from './late.js';

const INACTIVE = Object.freeze({ outcome: 'inactive' } as const);

/** The dependencies of a `Telemetry` object: real ones from `createTelemetry`, or in-memory ones for tests. */
export interface TelemetryDependencies {
  /** The environment variables: normally `process.env`. */
  readonly env: WritableEnv;
  startEngine(host: Host): Engine;
  isOff(): boolean;
  /** Returns false if the queue is certainly empty, so that `flush` need not load the engine while telemetry is off. */
  mayHaveQueue?(): boolean;
}

/**
 * Builds the `Telemetry` object. The engine, which checks consent and queues events, starts on the first call that
 * needs it.
 */
export function telemetryOf<Events extends EventDeclarations>(
  settings: Settings,
  { env, startEngine, isOff, mayHaveQueue }: TelemetryDependencies,
): Telemetry<Events> {
  let engine: Engine | undefined;
  let heartbeat: Heartbeat | undefined;
  let runs: Runs | undefined;
  let off: boolean | undefined;
  let hints: ConsentOptions = {};
  let asking: Promise<ConsentResult> | undefined;
  let wasCounted = false;
  let liftOffFlag: (() => void) | undefined;

  /**
   * Returns the engine, starting it on first use. Throws if askfirst's files were deleted while the tool was running.
   */
  function getEngine(): Engine {
    if (engine) return engine;
    engine = startEngine({ hints: () => hints, onChoice: () => heartbeat?.reset() });
    if (hasHeartbeat(settings.options)) heartbeat = loadEngine().createHeartbeat(settings, engine);
    return engine;
  }

  /**
   * Returns the engine, or `undefined` if telemetry is off. "Off" is cached, so repeated calls do not read the disk.
   */
  function engineUnlessOff(): Engine | undefined {
    if (engine) return engine;
    off ??= isOff();
    return off ? undefined : getEngine();
  }

  /**
   * Returns the engine, or `undefined` if telemetry is off. Rereads the stored consent first, because another process
   * may have opted in.
   */
  function engineUnlessStillOff(): Engine | undefined {
    off = undefined;
    return engineUnlessOff();
  }

  function runsUnlessOff(): Runs | undefined {
    const current = engineUnlessOff();
    if (!current) return undefined;
    heartbeat?.start();
    runs ??= loadEngine().createRuns(settings, current);
    return runs;
  }

  /** Resumes the work that earlier runs left: sends undelivered events, and queues the daily heartbeat if it is due. */
  function resume(): void {
    engine?.gate.reopen();
    // Report killed earlier runs before starting the daily heartbeat, which could otherwise close the summary period
    // that they belong to.
    engine?.outbox.resume();
    heartbeat?.start();
    runs?.updateNote();
  }

  async function carryOut(step: PlannedStep, current: Engine, call: ConsentCall): Promise<ConsentResult> {
    if (step.action === 'ask') return loadTerminal().ask(settings, current, call);
    if (step.action === 'count_run') {
      wasCounted = true;
      current.manager().countRun();
    } else {
      await current.manager().skip(step.seen, step.action === 'store_lapsing_skip');
    }
    return 'skipped';
  }

  async function succeeds(choose: (manager: Manager) => Promise<void>): Promise<boolean> {
    await choose(getEngine().manager());
    return true;
  }

  /**
   * Implements `ensureConsent`. Returns `undefined` if there is nothing to wait for, so callers can stay synchronous.
   */
  function startConsent(given?: ConsentOptions, argv: readonly string[] = []): Promise<ConsentResult> | undefined {
    const options = given ?? {};
    const { installMethod = hints.installMethod, launchSource = hints.launchSource } = options;
    hints = { installMethod, launchSource };
    const current = asking ? undefined : engineUnlessStillOff();
    if (!current) return asking;
    const call = { options, argv, wasCounted };
    const step = loadEngine().stepFor(current, call);
    if (step.action === 'none') return void resume();
    asking = unguarded
      .waitForUser(() => carryOut(step, current, call))
      .finally(() => {
        asking = undefined;
        attempt(resume);
      });
    return asking;
  }

  function followOffFlag(argv: readonly string[]): void {
    liftOffFlag?.();
    liftOffFlag = applyOffFlag(argv, env, settings.prefix);
    off = undefined;
    engine?.gate.reopen();
  }

  /**
   * Returns the arguments after `telemetry` if `argv` runs that subcommand. Loads the terminal code only for ambiguous
   * command lines.
   */
  function subcommandIn(argv: readonly string[]): string[] | undefined {
    if (argv[0] === 'telemetry') return argv.slice(1);
    if (!argv.includes('telemetry')) return undefined;
    const terminal = attempt(loadTerminal);
    if (terminal) return terminal.subcommandIn(argv, settings.options);
    // The terminal code failed to load, so use a simpler check. `telemetry off` must then fail with an error, and not
    // be passed to the tool as one of its own commands.
    const at = argv.indexOf('telemetry');
    const isValue = mayBeValue(argv, at) && at === argv.length - 1;
    return wordsOf(argv).length > at && argv.slice(0, at).every(isFlag) && !isValue ? argv.slice(at + 1) : undefined;
  }

  const unguarded: Telemetry = {
    capture(name, values) {
      const current = engineUnlessOff();
      heartbeat?.start();
      return current ? current.recorder.capture('host', name, values) : INACTIVE;
    },
    async main<T>(action: () => T, options?: MainOptions): Promise<Awaited<T> | undefined> {
      const argv = Array.isArray(options?.argv) ? options.argv : process.argv.slice(2);
      followOffFlag(argv);
      removeOffFlag(process.argv, settings.options.flags);
      const subcommand = subcommandIn(argv);
      if (subcommand) {
        process.exitCode = await telemetry.command(subcommand);
        return undefined;
      }
      await attempt(() => startConsent(options?.consent, argv))?.catch((error: unknown) => swallow(error));
      const current = runsUnlessOff();
      return await (current ? current.main(action, argv) : action());
    },
    ensureConsent: async (options) => (await startConsent(options)) ?? 'skipped',
    command(args) {
      const current = getEngine();
      return loadTerminal().runCommand(settings, current, args);
    },
    async flush(options) {
      const wanted = options?.timeoutMs;
      const timeoutMs = typeof wanted === 'number' && wanted >= 0 ? Math.min(wanted, 2 ** 31 - 1) : 2000;
      if (engineUnlessStillOff() || mayHaveQueue?.()) getEngine().gate.reopen();
      heartbeat?.save();
      const { sent = 0, pending = 0 } = (await engine?.outbox.flush(timeoutMs)) ?? {};
      return { sent, pending };
    },
    get active() {
      const reason = engineUnlessStillOff()?.gate.look().reason;
      return reason === 'active' || reason === 'local';
    },
    status: () => getEngine().manager().status(),
    enable: () => succeeds((manager) => manager.enable('command').then(runs?.updateNote)),
    disable: () => succeeds((manager) => manager.disable('command')),
    purge: () => succeeds((manager) => manager.purge()),
    preview: (name) => getEngine().manager().preview(name),
    history: () => getEngine().manager().history(),
    run(command, action, options) {
      const current = runsUnlessOff();
      return current ? current.run(command, action, options?.argv) : action();
    },
    task(type, action) {
      const current = runsUnlessOff();
      return current ? current.task(type, action) : action();
    },
    describeRun: (description) => runs?.describeRun(description),
    record: (values) => runs?.record(values),
    waitForUser: (action) => (runs ? runs.waitForUser(action) : action()),
    count(counter, name, by = 1) {
      if (engineUnlessOff()) heartbeat?.count(counter, name, by);
    },
    reach(milestone) {
      if (engineUnlessOff()) heartbeat?.reach(milestone);
    },
  };
  const telemetry = guard(unguarded, settings);
  const openRun: Runs['open'] = (judge) => runsUnlessOff()?.open(judge);
  const invocation = (): string => loadTerminal().withInvocation(settings, getEngine()).invocation;
  const internals = guardInternals({ settings, startConsent, followOffFlag, subcommandIn, invocation, openRun });
  return withInternals(telemetry as unknown as Telemetry<Events>, internals);
}
