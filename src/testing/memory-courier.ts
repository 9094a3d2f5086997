import type { Courier, CourierInputs } from '../delivery/courier.js';
import { remember } from '../delivery/history.js';
import { lineKey } from '../delivery/line.js';
import { queueFiles, readEvents } from '../delivery/queue.js';
import { wireOf } from '../delivery/wire.js';
import type { TelemetryEvent } from '../events/spec.js';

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
