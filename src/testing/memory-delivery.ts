import type { TelemetryEvent } from '../declaration/spec.js';
import { toWire } from '../destinations/destination.js';
import type { Delivery, DeliveryPlan } from '../sender/delivery.js';
import { draftHistory } from '../store/history.js';
import { lineKey } from '../store/line.js';
import { queueFiles, readEvents } from '../store/queue.js';

/** Creates a fake delivery for tests, which moves queued events into the `sent` array immediately. */
export function memoryDelivery({ store, destination }: DeliveryPlan, sent: TelemetryEvent[]): Delivery {
  return {
    deliverSoon(queueKey) {
      const files = queueFiles(store);
      const { events } = readEvents(store, files, lineKey(queueKey, destination.origin), 0);
      for (const file of files) store.remove(file);
      sent.push(...events);
      const asSent = events.map((event) => toWire(destination, event));
      draftHistory(store, asSent)();
    },
    flush: async () => ({ sent: 0 }),
    sendNow: async (event) => void sent.push(event),
  };
}
