import type { DeliveryMode } from '../declaration/options.js';
import type { TelemetryEvent } from '../declaration/spec.js';
import { type CheckedDestination, toWire } from '../destinations/destination.js';
import { leavesZombies } from '../environment/lifetime.js';
import { lookUpProcess } from '../environment/probes.js';
import { attempt, once, swallow } from '../platform/attempt.js';
import { debug } from '../platform/debug.js';
import { isExiting, type ProcessEnd } from '../platform/process-end.js';
import { MINUTE_MS } from '../platform/time.js';
import type { Store } from '../store/folder.js';
import { hasQueue } from '../store/queue.js';
import { tryRateLimited } from '../store/schedule.js';
import { createBackground, isPlainRuntime } from './background.js';
import { loadLibrary } from './code.js';
import type { Job } from './job.js';
import type { Flushed, Loop } from './loop.js';
import { chooseMode } from './mode.js';

/** How often a long-running tool checks the queue for events that are still undelivered. */
const REVISIT_MS = 3000;

/** The inputs of `createDelivery`: which queue to send, to which destination, and in which mode. */
export interface DeliveryPlan {
  readonly store: Store;
  readonly destination: CheckedDestination;
  readonly mode: DeliveryMode;
  readonly sendEveryMinutes: number;
  readonly processEnd: ProcessEnd;
  /**
   * Returns the key that verifies the queued events' checksums, or `undefined` if nothing may be sent, as after an
   * opt-out.
   */
  queueKey(): string | undefined;
  markerFiles(): string[];
  /** Returns true in a container that stops when the tool exits, which would kill a background sender. */
  containerExitsWithHost(): boolean;
}

/** Sends queued events to the destination, from a background process or from the tool's own. */
export interface Delivery {
  /** Schedules the delivery of the events that were just queued, without waiting for it. Never throws. */
  deliverSoon(queueKey: string): void;
  /** Sends the queued events from this process, until the queue is empty, a request fails or the timeout passes. */
  flush(timeoutMs: number): Promise<Flushed>;
  /** Sends one event immediately, bypassing the queue. Resolves to an error code, or to `undefined` on success. */
  sendNow(event: TelemetryEvent, timeoutMs: number): Promise<string | undefined>;
}

/** Loads the HTTP and retry code lazily, because a tool that uses the background sender never needs it. */
const loadLoopCode = () => require('./loop.cjs') as typeof import('./in-host.js');

/**
 * Runs `action` with a signal that aborts after `ms`. The timer keeps the process alive until the action ends or times
 * out.
 */
async function within<T>(ms: number, action: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const timer = setTimeout(() => controller.abort(), ms);
  try {
    return await action(controller.signal);
  } finally {
    clearTimeout(timer);
  }
}

/**
 * Creates the object that sends queued events. It chooses between a background process and in-process (inline) sending
 * when the first event is queued.
 */
export function createDelivery(plan: DeliveryPlan): Delivery {
  const { store, destination, sendEveryMinutes } = plan;
  const mayStart = (): boolean =>
    !sendEveryMinutes || tryRateLimited(store, 'startedSending', sendEveryMinutes * MINUTE_MS);
  const background = createBackground(store, mayStart);
  let mode: DeliveryMode | undefined;
  let inline: (() => void) | undefined;
  let known: { queueKey: string; loop: Loop } | undefined;
  const libraryOnce = once(() => loadLibrary(destination));
  let willRevisit = false;

  function jobFor(queueKey: string): Job {
    const temporaryFolder = process.getBuiltinModule('node:os').tmpdir();
    const markerFiles = plan.markerFiles();
    const folders = { directory: store.path, defaultDirectory: store.defaultFolder?.path };
    return { ...folders, destination, queueKey, markerFiles, temporaryFolder, once: sendEveryMinutes > 0 };
  }

  function currentLoop(): Loop {
    const queueKey = plan.queueKey() ?? '';
    if (known?.queueKey !== queueKey) {
      const isSwitchedOff = (): boolean => !plan.queueKey();
      const loop = loadLoopCode().createLoop({ store, destination, queueKey, isSwitchedOff, loadLibrary: libraryOnce });
      known = { queueKey, loop };
    }
    return known.loop;
  }

  function deliverInline(): void {
    mode = 'inline';
    const job = (): Job | undefined => {
      const queueKey = plan.queueKey();
      return queueKey === undefined ? undefined : jobFor(queueKey);
    };
    inline ??= loadLoopCode().deliveryInHost({ ...plan, job }, currentLoop);
    inline();
  }

  function deliverSoon(queueKey: string): void {
    try {
      mode ??= chooseMode(plan.mode, {
        customDestination: destination.kind === 'custom',
        canStartSender: isPlainRuntime,
        endsWithHost: plan.containerExitsWithHost,
        leavesZombies: () => leavesZombies(lookUpProcess(1)),
      });
      debug(`delivers in the mode ${mode}`);
      if (mode === 'manual') return;
      if (mode === 'background') background(() => jobFor(queueKey));
      else if (mayStart()) deliverInline();
    } catch (error) {
      swallow(error);
      // If the queue is gone, the user has just deleted it. Otherwise the background sender failed to start, so send
      // from this process.
      if (plan.queueKey() === queueKey) attempt(deliverInline);
    }
    if (willRevisit || isExiting()) return;
    willRevisit = true;
    setTimeout(() => attempt(revisit), REVISIT_MS).unref();
  }

  function revisit(): void {
    willRevisit = false;
    const current = plan.queueKey();
    if (current && hasQueue(store)) deliverSoon(current);
  }

  return {
    deliverSoon,
    flush: (timeoutMs) => within(timeoutMs, async (signal) => currentLoop().untilEmpty(signal)),
    sendNow: (event, timeoutMs) =>
      within(timeoutMs, async (signal) => {
        const bounds = { signal, inHost: true, mayStart: () => true };
        const result = await loadLoopCode().send(destination, [toWire(destination, event)], bounds, libraryOnce);
        return result.kind === 'accepted' && result.refused > 0 ? 'PARTLY_REFUSED' : result.error;
      }),
  };
}
