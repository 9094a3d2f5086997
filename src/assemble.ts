import type { Telemetry } from './api.js';
import { createControls } from './engine/controls.js';
import { type Engine, withInside } from './engine/handle.js';
import { previewOf, statusOf } from './engine/inspect.js';
import type { ConsentOptions, ConsentResult } from './engine/options.js';
import { currentSeal, type Parts } from './engine/parts.js';
import { createPipeline } from './engine/pipeline.js';
import { isQuestionOpen, shouldAsk } from './engine/question.js';
import type { EventDeclarations } from './events/declaration.js';
import { createHeartbeat } from './measurements/heartbeat.js';
import { createRuns, type Runs } from './measurements/runs.js';
import { attempt } from './platform/attempt.js';
import { readHistory } from './store/history.js';
import { countQueued, queueFiles } from './store/queue.js';

/** Kept back from a flush's time for counting what is left. */
const FLUSH_MARGIN_MS = 30;

const succeeds = (work: Promise<void>): Promise<boolean> =>
  work.then(
    () => true,
    () => false,
  );

/** Wires the parts into the object that a host holds. `hints` is what it has told `ensureConsent` so far. */
export function assemble<Events extends EventDeclarations>(
  parts: Parts,
  hints: ConsentOptions = {},
): Telemetry<Events> {
  const { settings, store, gate } = parts;
  const submit = createPipeline(parts);
  const controls = createControls(parts, submit, () => heartbeat?.reset());
  const beats = settings.catalog.get('heartbeat')?.source === 'measurement';
  const heartbeat = beats ? createHeartbeat(parts, submit, controls.provenance) : undefined;
  const engine: Engine = { ...parts, controls };
  controls.hint(hints);
  let runs: Runs | undefined;
  let asking: Promise<ConsentResult> | undefined;

  function startMeasuring(): void {
    heartbeat?.start();
    runs ??= attempt(() => createRuns(parts, submit));
  }

  /** Picks up what earlier runs left: a queue that could not be delivered, a heartbeat that is due. */
  function resume(): void {
    gate.reopen();
    heartbeat?.start();
    const seal = currentSeal(parts);
    if (seal && queueFiles(store).length > 0) parts.courier().nudge(seal);
  }

  async function consult(options: ConsentOptions): Promise<ConsentResult> {
    try {
      return (await shouldAsk(parts, options)) ? await (await import('./terminal/prompt.js')).ask(engine) : 'skipped';
    } catch {
      return 'skipped';
    } finally {
      asking = undefined;
      attempt(resume);
    }
  }

  const telemetry: Telemetry<Events> = {
    capture(name, values) {
      heartbeat?.start();
      return submit('host', name, values);
    },
    async ensureConsent(options) {
      controls.hint(options ?? {});
      if (asking || isQuestionOpen(parts)) {
        asking ??= runs ? runs.waitForUser(() => consult(options ?? {})) : consult(options ?? {});
        return asking;
      }
      attempt(resume);
      return 'skipped';
    },
    command: (args) =>
      import('./terminal/command.js').then(({ runCommand }) => runCommand(engine, args)).catch(() => 1),
    async flush(options) {
      const wanted = options?.timeoutMs;
      const timeoutMs = typeof wanted === 'number' && wanted >= 0 ? Math.min(wanted, 2 ** 31 - 1) : 2000;
      gate.reopen();
      heartbeat?.save();
      const worthwhile = currentSeal(parts) && attempt(() => queueFiles(store).length);
      const sent = worthwhile
        ? await parts
            .courier()
            .flush(Math.max(0, timeoutMs - FLUSH_MARGIN_MS))
            .catch(() => 0)
        : 0;
      return { sent, pending: countQueued(store) };
    },
    get active() {
      return gate.standing().reason === 'active';
    },
    status: () => statusOf(parts),
    enable: () => succeeds(controls.enable('command')),
    disable: () => succeeds(controls.disable('command')),
    purge: () => succeeds(controls.purge()),
    preview: (name) => previewOf(parts, name),
    history: () => readHistory(store),
    run(command, action, options) {
      startMeasuring();
      return runs ? runs.run(command, action, options?.argv) : action();
    },
    task(type, action) {
      startMeasuring();
      return runs ? runs.task(type, action) : action();
    },
    record: (values) => runs?.record(values),
    waitForUser: (action) => (runs ? runs.waitForUser(action) : action()),
    count: (counter, name, by = 1) => heartbeat?.count(counter, name, by),
    reach: (milestone) => heartbeat?.reach(milestone),
  };
  return withInside(telemetry, { settings, isQuestionOpen: () => isQuestionOpen(parts) });
}
