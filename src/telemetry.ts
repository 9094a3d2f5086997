// The object that a host holds. Its calls go to `engine/engine.ts`, which is not loaded for a user who said no.
import type { MainOptions, Telemetry } from './api.js';
import type { Choices } from './engine/choices.js';
import type { Engine, Host } from './engine/engine.js';
import { withInternals } from './engine/internals.js';
import type { ConsentOptions, ConsentResult, TelemetryOptions } from './engine/options.js';
import { isPlainlyOff, placeOf } from './engine/place.js';
import { type Settings, settingsOf } from './engine/settings.js';
import { hasHeartbeat } from './events/built-in.js';
import type { EventDeclarations } from './events/declaration.js';
import { loadActive, loadCommand, loadPrompt } from './late.js';
import { usualSkips } from './measurements/arguments.js';
import type { Heartbeat } from './measurements/heartbeat.js';
import type { Runs } from './measurements/runs.js';
import { attempt } from './platform/attempt.js';
import { reportUnloadable } from './terminal/unloadable.js';

const INACTIVE = Object.freeze({ outcome: 'inactive' } as const);

/**
 * Creates a host's telemetry. It touches no file and no network.
 *
 * @throws TypeError for a wrong option or declaration, on every machine alike.
 */
export function createTelemetry<const Events extends EventDeclarations = Record<never, never>>(
  options: TelemetryOptions<Events>,
): Telemetry<Events> {
  const settings = settingsOf(options);
  const place = placeOf(settings);
  const startEngine = (host: Host): Engine => loadActive().startEngine(settings, place, host);
  return telemetryOf(settings, startEngine, () => isPlainlyOff(settings, place));
}

/** The host's object over an engine, which is started when a call first needs it and `isOff` does not hold. */
export function telemetryOf<Events extends EventDeclarations>(
  settings: Settings,
  startEngine: (host: Host) => Engine,
  isOff: () => boolean,
): Telemetry<Events> {
  let engine: Engine | undefined;
  let heartbeat: Heartbeat | undefined;
  let runs: Runs | undefined;
  let off: boolean | undefined;
  let hints: ConsentOptions = {};
  let asking: Promise<ConsentResult> | undefined;

  /** The engine, started now if it was not yet. Throws if the package was deleted under the running host. */
  function getEngine(): Engine {
    if (engine) return engine;
    engine = startEngine({ hints: () => hints, onChoice: () => heartbeat?.reset() });
    if (hasHeartbeat(settings.options)) heartbeat = loadActive().createHeartbeat(settings, engine);
    return engine;
  }

  /** The same, but `undefined` if it cannot be loaded, or telemetry was off when the record was last read. */
  function engineUnlessOff(): Engine | undefined {
    if (engine) return engine;
    off ??= isOff();
    return off ? undefined : attempt(getEngine);
  }

  /** The same after another look at the record, where another process may have stored a yes. */
  function engineUnlessStillOff(): Engine | undefined {
    off = undefined;
    return engineUnlessOff();
  }

  function runsUnlessOff(): Runs | undefined {
    const current = engineUnlessOff();
    if (!current) return undefined;
    heartbeat?.start();
    runs ??= loadActive().createRuns(settings, current);
    return runs;
  }

  /** Picks up what earlier runs left: a queue that could not be delivered, a heartbeat that is due. */
  function resume(): void {
    engine?.gate.reopen();
    heartbeat?.start();
    engine?.resume();
  }

  async function ask(current: Engine, options: ConsentOptions): Promise<ConsentResult> {
    try {
      return (await current.choices().shouldAsk(options)) ? await loadPrompt().ask(settings, current) : 'skipped';
    } catch {
      return 'skipped';
    } finally {
      asking = undefined;
      attempt(resume);
    }
  }

  async function succeeds(choose: (choices: Choices) => Promise<void>): Promise<boolean> {
    try {
      await choose(getEngine().choices());
      return true;
    } catch {
      return false;
    }
  }

  const isQuestionOpen = (): boolean => attempt(() => engineUnlessStillOff()?.isQuestionOpen()) ?? false;

  const telemetry: Telemetry = {
    capture(name, values) {
      const current = engineUnlessOff();
      heartbeat?.start();
      return current ? current.capture('host', name, values) : INACTIVE;
    },
    async main<T>(action: () => T, options?: MainOptions): Promise<Awaited<T> | undefined> {
      const argv = Array.isArray(options?.argv) ? options.argv : process.argv.slice(2);
      if (argv[0] === 'telemetry') {
        process.exitCode = await telemetry.command(argv.slice(1));
        return undefined;
      }
      await telemetry.ensureConsent({ ...usualSkips(argv), ...options?.consent });
      const current = runsUnlessOff();
      return await (current ? current.main(action, argv) : action());
    },
    async ensureConsent(options) {
      const { installMethod = hints.installMethod, launchSource = hints.launchSource } = options ?? {};
      hints = { installMethod, launchSource };
      if (!asking && isQuestionOpen()) asking = telemetry.waitForUser(() => ask(getEngine(), options ?? {}));
      if (!asking) attempt(resume);
      return asking ?? 'skipped';
    },
    async command(args) {
      try {
        return await loadCommand().runCommand(settings, getEngine(), args);
      } catch (error) {
        return reportUnloadable(settings, args, error);
      }
    },
    async flush(options) {
      const wanted = options?.timeoutMs;
      const timeoutMs = typeof wanted === 'number' && wanted >= 0 ? Math.min(wanted, 2 ** 31 - 1) : 2000;
      engineUnlessStillOff()?.gate.reopen();
      heartbeat?.save();
      return engine?.flush(timeoutMs) ?? { sent: 0, pending: 0 };
    },
    get active() {
      const reason = attempt(() => engineUnlessStillOff()?.gate.look().reason);
      return reason === 'active' || reason === 'local';
    },
    status: () => getEngine().inspect().status(),
    enable: () => succeeds((choices) => choices.enable('command')),
    disable: () => succeeds((choices) => choices.disable('command')),
    purge: () => succeeds((choices) => choices.purge()),
    preview: (name) => getEngine().inspect().preview(name),
    history: () => getEngine().inspect().history(),
    run(command, action, options) {
      const current = runsUnlessOff();
      return current ? current.run(command, action, options?.argv) : action();
    },
    task(type, action) {
      const current = runsUnlessOff();
      return current ? current.task(type, action) : action();
    },
    record: (values) => runs?.record(values),
    waitForUser: (action) => (runs ? runs.waitForUser(action) : action()),
    count(counter, name, by = 1) {
      if (engineUnlessOff()) heartbeat?.count(counter, name, by);
    },
    reach(milestone) {
      if (engineUnlessOff()) heartbeat?.reach(milestone);
    },
  };
  return withInternals(telemetry as unknown as Telemetry<Events>, { settings, isQuestionOpen });
}
