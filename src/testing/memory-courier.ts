import { wireOf } from '../destinations/wire.js';
import type { TelemetryEvent } from '../events/spec.js';
import type { Courier, CourierInputs } from '../sender/delivery.js';
import { remember } from '../store/history.js';
import { lineKey } from '../store/line.js';
import { queueFiles, readEvents } from '../store/queue.js';

/** A courier that delivers into `sent`, at once. */
export function memoryCourier({ store, route }: CourierInputs, sent: TelemetryEvent[]): Courier {
  return {
    nudge(seal) {
      const files = queueFiles(store);
      const { events } = readEvents(store, files, lineKey(seal, route.origin), 0);
      for (const file of files) store.remove(file);
      sent.push(...events);
      remember(
        store,
        events.map((event) => wireOf(route, event)),
      );
    },
    flush: async () => 0,
    sendNow: async (event) => void sent.push(event),
  };
}
