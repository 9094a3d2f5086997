import type { Route } from '../destinations/route.js';
import { takesEverythingAlong } from '../environment/lifetime.js';
import { lookUpProcess } from '../environment/probes.js';
import type { TelemetryEvent } from '../events/spec.js';
import { attempt } from '../platform/attempt.js';
import type { Store } from '../store/folder.js';
import { queueFiles } from '../store/queue.js';
import { createWaker, senderScript } from './background.js';
import { createInline } from './inline.js';
import type { Drainer } from './loop.js';
import { chooseMode, type DeliveryMode } from './mode.js';

/** How often a long-running host looks for events that were left behind. */
const REVISIT_MS = 3000;

/** What a courier needs from the engine. */
export interface CourierInputs {
  readonly store: Store;
  readonly route: Route;
  readonly mode: DeliveryMode;
  /** The seal of the current identity, or `undefined` if nothing may be sent now. */
  seal(): string | undefined;
  markerFiles(): string[];
}

/** Gets queued events to the destination. */
export interface Courier {
  /** Sees to it that what was just queued under `seal` is delivered. Never throws. */
  nudge(seal: string): void;
  /** Delivers from this process until the queue is empty or the time is up. Resolves to the number sent. */
  flush(timeoutMs: number): Promise<number>;
  /** Sends one event past the queue. Resolves to the error, if there was one. */
  sendNow(event: TelemetryEvent, timeoutMs: number): Promise<string | undefined>;
}

/** Runs `action` with a signal that aborts after `ms`, and holds the process open no longer than either. */
async function within<T>(ms: number, action: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const timer = setTimeout(() => controller.abort(), ms);
  try {
    return await action(controller.signal);
  } finally {
    clearTimeout(timer);
  }
}

/** Creates the courier. It chooses its mode when the first event is queued. */
export function createCourier(inputs: CourierInputs): Courier {
  const { store, route } = inputs;
  let known: { seal: string; drainer: Drainer } | undefined;
  let wake: ((seal: string) => void) | undefined;
  let willRevisit = false;

  async function loadDrainer(): Promise<Drainer> {
    const { createDrainer } = await import('./loop.js');
    const seal = inputs.seal() ?? '';
    if (known?.seal !== seal) {
      known = { seal, drainer: createDrainer({ store, route, seal, isSwitchedOff: () => !inputs.seal() }) };
    }
    return known.drainer;
  }

  function fallBack(): void {
    const inline = createInline(loadDrainer);
    wake = inline;
    inline();
  }

  function choose(): (seal: string) => void {
    const script = senderScript();
    const mode = chooseMode(inputs.mode, {
      platform: process.platform,
      customDestination: route.kind === 'custom',
      canStartSender: () => script !== undefined,
      endsWithHost: () => takesEverythingAlong(process.pid, lookUpProcess),
    });
    if (mode === 'inline' || !script) return createInline(loadDrainer);
    const waker = createWaker(store, script, fallBack);
    return (seal) => waker(() => ({ directory: store.path, route, seal, markerFiles: inputs.markerFiles() }));
  }

  function nudge(seal: string): void {
    if (inputs.mode === 'manual') return;
    try {
      wake ??= choose();
      wake(seal);
    } catch {
      // A folder that vanished was erased by the user; anything else means that no process could be started.
      if (inputs.seal() === seal) fallBack();
    }
    if (willRevisit) return;
    willRevisit = true;
    setTimeout(() => {
      willRevisit = false;
      const current = inputs.seal();
      if (current && attempt(() => queueFiles(store).length)) nudge(current);
    }, REVISIT_MS).unref();
  }

  return {
    nudge,
    flush: (timeoutMs) =>
      within(timeoutMs, async (signal) => {
        const drainer = await loadDrainer();
        let total = 0;
        while (!signal.aborted && drainer.isAllowed() && queueFiles(store).length > 0) {
          const { sent, waitMs } = await drainer.drain({ signal, hosted: true, eager: true });
          total += sent;
          if (waitMs > 0) break;
        }
        return total;
      }),
    sendNow: (event, timeoutMs) =>
      within(timeoutMs, async (signal) => {
        const { send } = await import('./loop.js');
        const verdict = await send(route, [event], { signal, hosted: true, mayStart: () => true });
        return verdict.kind === 'accepted' && verdict.refused > 0 ? 'PARTLY_REFUSED' : verdict.error;
      }),
  };
}
