// The one place that joins the parts. The way that an event then takes is in `capture.ts`.
import { createGate, type Gate } from '../consent/gate.js';
import { EVERY_EVENT } from '../consent/scope.js';
import { createSwitchReader } from '../consent/switches.js';
import { installMethodOf, launchSourceOf } from '../environment/provenance.js';
import type { EventSpec, TelemetryEvent } from '../events/spec.js';
import { attempt } from '../platform/attempt.js';
import { type JsonObject, own } from '../platform/json.js';
import { createEventScanner } from '../scan/event.js';
import type { Delivery } from '../sender/delivery.js';
import { stillAgreed } from '../store/decide.js';
import { createStore, type Store } from '../store/folder.js';
import { readHistory } from '../store/history.js';
import { createIdentities, type Identities } from '../store/identity.js';
import { countQueued, queueFiles } from '../store/queue.js';
import { createBuilder } from './builder.js';
import { buildAndScan, type Capture, createCapture } from './capture.js';
import { type Choices, createChoices } from './choices.js';
import { type Effects, realEffects } from './effects.js';
import type { ConsentOptions, Drop } from './options.js';
import type { Place } from './place.js';
import type { Settings } from './settings.js';
import type { Preview, Status } from './status.js';

/** Kept back from a flush's time for counting what is left. */
const FLUSH_MARGIN_MS = 30;

/** What the engine hears from, and tells, the object that the host holds. */
export interface Host {
  /** What the host has said about how it was installed and launched. */
  hints(): ConsentOptions;
  onChoice(): void;
}

/** What measurements, the terminal and the host's own calls are built on. */
export interface Engine {
  readonly effects: Effects;
  readonly store: Store;
  readonly gate: Gate;
  readonly identities: Identities;
  readonly choices: Choices;
  readonly capture: Capture;
  /** Builds and scans an event that the user sends by hand. */
  buildByHand(spec: EventSpec, values: object, id: string | null): TelemetryEvent | Drop;
  /** Sends such an event past the queue. Resolves to the error, if there was one. */
  readonly sendByHand: Delivery['sendNow'];
  /** Sees to the delivery of what earlier runs left in the queue. */
  resume(): void;
  flush(timeoutMs: number): Promise<{ sent: number; pending: number }>;
  /** The fields that say how the host was installed and launched. */
  provenance(): { install_method: string; launch_source: string };
  status(): Status;
  preview(name?: string): Preview;
  history(): JsonObject[];
}

/** Loaded late: only `status` and `preview` need it. */
const loadInspection = () => require('./inspect.js') as typeof import('./inspect.js');

/** Creates the engine. Nothing is read until it is needed. */
export function createEngine(settings: Settings, effects: Effects, host: Host): Engine {
  const { destination, catalog, options } = settings;
  const { live, origin } = destination;
  const store = createStore(effects.files);

  const fixedSwitches = { noDestination: !live, barred: effects.barred, ciAllowed: options.ci === 'allow' };
  const readSwitches = createSwitchReader(settings.prefix, fixedSwitches, effects);
  const gate = createGate(store, live ? origin : undefined, readSwitches, ({ agreed = {} }) => ({
    events: agreed,
    rotateDays: own(agreed[EVERY_EVENT], 'install_id') ? settings.rotateDays : undefined,
    trace: !!own(agreed[EVERY_EVENT], 'trace'),
  }));
  const identities = createIdentities(store, () => stillAgreed(store, origin), effects.now, effects.uuid);

  const builder = createBuilder(settings.version, destination.joinTrace ?? false, effects);
  const blockedValues = [...(effects.machine.blockedValues ?? []), ...(options.blockedValues ?? [])];
  const scan = createEventScanner({ ...effects.machine, blockedValues });

  const queueKey = (): string | undefined => (!effects.dryRun && gate.pass() ? identities.storedKey() : undefined);
  const { deliverSoon, flush, sendNow } = effects.createDelivery({
    store,
    destination,
    mode: options.delivery ?? 'auto',
    sendEveryMinutes: options.sendEveryMinutes ?? 0,
    queueKey,
    markerFiles: effects.markerFiles,
  });

  const stages = { gate, catalog, identities, builder, scan, store, origin, deliverSoon, onDrop: options.onDrop };
  const capture = createCapture(stages, effects);

  function provenance(): ReturnType<Engine['provenance']> {
    const { installMethod = options.installMethod, launchSource } = host.hints();
    return {
      install_method: String(installMethod ?? installMethodOf(effects.script(), effects.env)),
      launch_source: String(launchSource ?? launchSourceOf(effects.env, effects.environment().env_markers.has_tty)),
    };
  }

  function onYes(first: boolean): void {
    const permit = !effects.dryRun && gate.pass();
    if (permit) attempt(() => identities.current(permit.rotateDays));
    if (first) capture('consent', 'first_run', provenance);
  }

  return {
    effects,
    store,
    gate,
    identities,
    choices: createChoices(settings, store, gate, effects, { onChoice: host.onChoice, onYes }),
    capture,
    buildByHand: (spec, values, id) => buildAndScan(stages, spec, values, { id }),
    sendByHand: sendNow,
    resume() {
      const key = queueKey();
      if (key && queueFiles(store).length > 0) deliverSoon(key);
    },
    async flush(timeoutMs) {
      const worthwhile = queueKey() && attempt(() => queueFiles(store).length);
      const sent = worthwhile ? await flush(Math.max(0, timeoutMs - FLUSH_MARGIN_MS)).catch(() => 0) : 0;
      return { sent, pending: countQueued(store) };
    },
    provenance,
    status: () => loadInspection().statusOf(settings, store, gate.look(), effects.now()),
    preview: (name) => loadInspection().previewOf(settings, store, gate.look(), effects.now(), builder, name),
    history: () => readHistory(store),
  };
}

/** The engine of this process. */
export function startEngine(settings: Settings, place: Place, host: Host): Engine {
  return createEngine(settings, realEffects(settings, place), host);
}
