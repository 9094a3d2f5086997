// The one place that joins the parts. The way that an event then takes is in `capture.ts`.

import { type Counting, createCounting } from '../anonymous/counting.js';
import { currentAnswers } from '../consent/answers.js';
import { localPermit, type Permit, permitFor } from '../consent/coverage.js';
import { termsOf } from '../consent/declared-terms.js';
import { createGate, type Gate } from '../consent/gate.js';
import { openQuestion } from '../consent/question.js';
import { type ConsentRecord, hasLapsed, stateOf } from '../consent/record.js';
import { createSwitchReader } from '../consent/switches.js';
import type { Terms } from '../consent/terms.js';
import type { AnonymousOptions } from '../declaration/options.js';
import type { EventSpec, TelemetryEvent } from '../declaration/spec.js';
import { runtimeOf } from '../environment/probes.js';
import { installMethodOf, launchSourceOf } from '../environment/provenance.js';
import { createBuilder } from '../events/builder.js';
import { attempt, once } from '../platform/attempt.js';
import { createEventScanner } from '../scan/event.js';
import type { Delivery } from '../sender/delivery.js';
import { createStore, type Store } from '../store/folder.js';
import { expireFormerId } from '../store/former-id.js';
import { createIdentities, type Identities } from '../store/identity.js';
import { countQueued, hasQueue } from '../store/queue.js';
import { buildAndScan, type Capture, createCapture } from './capture.js';
import type { Choices } from './choices.js';
import { createChoices, isUnderAgent, needsTerminal } from './choices.js';
import { type Effects, realEffects } from './effects.js';
import type { Inspection } from './inspect.js';
import { inspect } from './inspect.js';
import { createKilledRuns, type KilledRuns } from './killed-runs.js';
import type { Place } from './place.js';
import type { ConsentOptions, Drop } from './results.js';
import type { Scanned } from './scanning.js';
import type { Settings } from './settings.js';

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
  /** What the host declares, as the terms of a yes. */
  readonly declared: Terms;
  /** What may be collected and stored right now, if anything. */
  permitToStore(): Permit | undefined;
  /** True if the user has not answered for all that the host now declares, and it is for this process to ask. */
  isQuestionOpen(options?: ConsentOptions): boolean;
  choices(): Choices;
  readonly capture: Capture;
  readonly killedRuns: KilledRuns;
  /** Builds and scans an event that the user sends by hand. */
  buildByHand(spec: EventSpec, values: object, id: string | null): Scanned | Drop;
  /** Sends such an event past the queue. Resolves to the error, if there was one. */
  readonly sendByHand: Delivery['sendNow'];
  /** Sees to what earlier runs left: a queue, the note of one that was killed, or counts whose period has ended. */
  resume(): void;
  flush(timeoutMs: number): Promise<{ sent: number; pending: number }>;
  /** Queues all that can leave now, a summary of the running period included. It starts no delivery. */
  gather(): void;
  /** The fields that say how the host was installed and launched. */
  provenance(): { install_method: string; launch_source: string };
  inspect(): Inspection;
}

/** Creates the engine. Nothing is read until it is needed. */
export function createEngine(settings: Settings, effects: Effects, host: Host): Engine {
  const { destination, catalog, options } = settings;
  const { live, origin } = destination;
  const declared = termsOf(settings);
  const store = createStore(effects.files);

  const fixedSwitches = { noDestination: !live, barred: effects.barred, ciAllowed: options.ci === 'allow' };
  const readSwitches = createSwitchReader(settings.prefix, fixedSwitches, effects);
  const isLapsed = (record: ConsentRecord): boolean => hasLapsed(record, options.askAgainDays, effects.now());
  const gate = createGate(store, live ? origin : undefined, readSwitches, permitOf, isLapsed);
  const identities = createIdentities(store, origin, {
    now: effects.now,
    uuid: effects.uuid,
    deleteWaiting: () => choices().deleteKeyless(),
  });
  const builder = createBuilder(settings, effects);
  const blockedValues = [...(effects.machine.blockedValues ?? []), ...(options.blockedValues ?? [])];
  const scan = createEventScanner({ ...effects.machine, blockedValues });

  const delivery = effects.createDelivery({
    store,
    destination,
    mode: options.delivery ?? 'auto',
    sendEveryMinutes: options.sendEveryMinutes ?? 0,
    queueKey,
    markerFiles: effects.markerFiles,
    processEnd: effects.processEnd,
  });

  let isGathering = false;
  function deliverSoon(key: string): void {
    if (!isGathering) delivery.deliverSoon(key);
  }

  const counting = options.anonymous && startCounting(options.anonymous);
  const stages = {
    gate,
    catalog,
    identities,
    builder,
    scan,
    counting,
    store,
    origin,
    deliverSoon,
    onDrop: settings.onDrop,
  };
  const { capture, queueSummary, queueNoted } = createCapture(stages, effects);
  const killedRuns = createKilledRuns(stages, queueNoted, effects);
  const choices = once(() =>
    createChoices(settings, { declared, store, gate }, effects, { onChoice: host.onChoice, onYes }),
  );

  function startCounting({ every = 'week', epsilon }: AnonymousOptions): Counting {
    const recipe = { catalog, version: settings.version, runtime: runtimeOf(process.versions), every, epsilon };
    const parts = { store, gate, identities, scan, queueSummary: (summary: TelemetryEvent) => queueSummary(summary) };
    return createCounting(recipe, parts, effects);
  }

  /** What a stored decision lets this host collect. */
  function permitOf(record: ConsentRecord): Permit | undefined {
    if (record.local) return localPermit(declared);
    const answers = currentAnswers(record, declared);
    if (answers !== record.answers && !effects.dryRun) attempt(() => choices().bringUpToDate());
    return permitFor(declared, answers.yeses);
  }

  /** What may be collected for real right now. A dry run stores and sends nothing. */
  function permitToStore(): Permit | undefined {
    return effects.dryRun ? undefined : gate.pass();
  }

  /** The key of the queue, if anything may be sent now. */
  function queueKey(): string | undefined {
    const permit = permitToStore();
    return permit && !permit.local ? identities.storedKey(permit) : undefined;
  }

  /** The same, if something waits, which may be a summary that is due only now. */
  function keyIfQueued(): string | undefined {
    killedRuns.report();
    if (!effects.dryRun) counting?.catchUp();
    const key = queueKey();
    return key && hasQueue(store) ? key : undefined;
  }

  function provenance(): ReturnType<Engine['provenance']> {
    const { installMethod = options.installMethod, launchSource } = host.hints();
    return {
      install_method: String(installMethod ?? installMethodOf(effects.script(), effects.env)),
      launch_source: String(launchSource ?? launchSourceOf(effects.env, effects.environment().env_markers.has_tty)),
    };
  }

  function onYes(first: boolean): void {
    const permit = permitToStore();
    if (permit) attempt(() => identities.current(permit));
    if (first) capture('consent', 'first_run', provenance);
  }

  return {
    effects,
    store,
    gate,
    identities,
    declared,
    permitToStore,
    isQuestionOpen(given = {}) {
      if (!live || (effects.isOffspring() && needsTerminal(given))) return false;
      const record = gate.record();
      const { decided, enabled } = stateOf(record, origin);
      if (!enabled) return !decided;
      if (record.byAgent && !isUnderAgent(effects)) return true;
      return openQuestion(declared, currentAnswers(record, declared)) !== undefined;
    },
    choices,
    capture,
    killedRuns,
    buildByHand: (spec, values, id) => buildAndScan(stages, spec, values, { id }),
    sendByHand: delivery.sendNow,
    resume() {
      const key = keyIfQueued();
      if (key) deliverSoon(key);
      if (permitToStore()) attempt(() => expireFormerId(store, effects.now()));
    },
    async flush(timeoutMs) {
      const left = Math.max(0, timeoutMs - FLUSH_MARGIN_MS);
      const sent = keyIfQueued() ? await delivery.flush(left).catch(() => 0) : 0;
      return { sent, pending: countQueued(store) };
    },
    gather() {
      const key = queueKey();
      isGathering = true;
      try {
        killedRuns.report();
        if (key) counting?.closeEarly(key);
      } finally {
        isGathering = false;
      }
    },
    provenance,
    inspect: () => inspect(settings, { declared, store, gate, builder, counting }, effects),
  };
}

/** The engine of this process. */
export function startEngine(settings: Settings, place: Place, host: Host): Engine {
  return createEngine(settings, realEffects(settings, place), host);
}
