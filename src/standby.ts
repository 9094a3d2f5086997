// All that runs for a user who said no. It can only ever answer "off"; every other case is the engine's.
import type { Telemetry } from './api.js';
import { stateFolder } from './consent/locations.js';
import { isPlainNo, RECORD_FILE } from './consent/record.js';
import { insideOf, withInside } from './engine/handle.js';
import type { ConsentOptions } from './engine/options.js';
import type { Settings } from './engine/settings.js';
import type { EventDeclarations } from './events/declaration.js';
import { attempt } from './platform/attempt.js';
import { peek } from './platform/peek.js';
import { isSet } from './platform/variables.js';
import { start } from './start.js';

const INACTIVE = Object.freeze({ outcome: 'inactive' } as const);

/** The object that a host holds. It starts the engine when a call first needs it, and then passes calls on. */
export function standBy<Events extends EventDeclarations>(settings: Settings): Telemetry<Events> {
  const { name, prefix, route } = settings;
  const folder = stateFolder(name, prefix, process.env, process.platform);
  const dryRun = isSet(process.env[`${prefix}_TELEMETRY_DEBUG`]);
  let engine: Telemetry | undefined;
  let hints: ConsentOptions = {};
  let off: boolean | undefined;

  function started(): Telemetry {
    engine ??= start(settings, folder, dryRun, hints);
    return engine;
  }

  /** The engine, unless telemetry is off or the package was deleted under the running host. */
  function needed(lookAgain?: boolean): Telemetry | undefined {
    if (engine) return engine;
    if (lookAgain || off === undefined) {
      off = !dryRun && (!route.live || isPlainNo(peek(`${folder.root}/${RECORD_FILE}`)));
    }
    return off ? undefined : attempt(started);
  }

  const telemetry: Telemetry = {
    capture: (event, values) => needed()?.capture(event, values) ?? INACTIVE,
    async ensureConsent(options) {
      hints = { ...hints, ...options };
      return needed(true)?.ensureConsent(options) ?? 'skipped';
    },
    command: async (args) => attempt(started)?.command(args) ?? 1,
    flush: async (options) => needed(true)?.flush(options) ?? { sent: 0, pending: 0 },
    get active() {
      return needed(true)?.active ?? false;
    },
    status: () => started().status(),
    enable: async () => attempt(started)?.enable() ?? false,
    disable: async () => attempt(started)?.disable() ?? false,
    purge: async () => attempt(started)?.purge() ?? false,
    preview: (event) => started().preview(event),
    history: () => started().history(),
    run: (command, action, options) => (needed() ? started().run(command, action, options) : action()),
    task: (type, action) => (needed() ? started().task(type, action) : action()),
    record: (values) => engine?.record(values),
    waitForUser: (action) => (engine ? engine.waitForUser(action) : action()),
    count: (counter, counted, by) => needed()?.count(counter, counted, by),
    reach: (milestone) => needed()?.reach(milestone),
  };
  const isQuestionOpen = (): boolean => insideOf(needed(true))?.isQuestionOpen() ?? false;
  return withInside(telemetry as unknown as Telemetry<Events>, { settings, isQuestionOpen });
}
