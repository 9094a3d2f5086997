// What a narrower yes leaves out is taken from the queue and the counts too.
import type { Permit } from '../consent/coverage.js';
import type { Catalog } from '../events/catalog.js';
import { CONTEXT_NAMES } from '../events/context.js';
import { countedIn, countsKey, layoutOf } from '../events/counted.js';
import { SUMMARY, type TelemetryEvent } from '../events/spec.js';
import { attempt } from '../platform/attempt.js';
import { type JsonObject, own, parseObject } from '../platform/json.js';
import { revoke } from '../platform/lock.js';
import { SENDER_LOCK } from '../sender/job.js';
import { PERIOD_FILE } from '../store/counters.js';
import { type Cell, capturesIn, fold, readTotals, totalsSoFar, writeTotals } from '../store/counts.js';
import type { Store } from '../store/folder.js';
import { readIdentity, writeIdentity } from '../store/identity.js';
import { lineKey } from '../store/line.js';
import { countQueued, rewriteQueue } from '../store/queue.js';

function keeping<T>(object: Readonly<Record<string, T>>, isKept: (key: string) => boolean): Record<string, T> {
  return Object.fromEntries(Object.entries(object).filter(([key]) => isKept(key)));
}

function trimSummary(summary: TelemetryEvent, catalog: Catalog, { events }: Permit): TelemetryEvent {
  const counts = summary.properties.counts as Record<string, { fields: JsonObject }>;
  const kept = countedIn(catalog).flatMap((spec) => {
    const has = (field: string): boolean => own(own(events, spec.name), field) !== undefined;
    const keys = own(events, spec.name) ? layoutOf(spec, has).splits.map((split) => countsKey(spec.name, split)) : [];
    return keys.flatMap((key) => {
      const entry = own(counts, key);
      return entry ? [[key, { ...entry, fields: keeping(entry.fields, has) }]] : [];
    });
  });
  return { ...summary, properties: { ...summary.properties, counts: Object.fromEntries(kept) } };
}

/** The events in the queue, and the captures that wait for a summary. */
export function countWaiting(store: Store): number {
  const counts = attempt(() => {
    const [totals, identity] = [readTotals(store), readIdentity(store)];
    return totals && identity && totalsSoFar(store, totals, identity.queueKey).counts;
  });
  return countQueued(store) + capturesIn(counts ?? {});
}

/**
 * Leaves only what `permit` covers. The queue gets a new key, so a sender that has already read it stops, whatever
 * its version. The caller holds the state lock.
 */
export function withdraw(
  store: Store,
  origin: string,
  catalog: Catalog,
  permit: Permit,
  now: number,
  uuid: () => string,
): void {
  const identity = readIdentity(store);
  if (!identity) return;
  const covers = (event: string, field?: string): boolean => {
    const fields = own(permit.events, event);
    return fields !== undefined && (field === undefined || Object.hasOwn(fields, field));
  };

  function trim(queued: TelemetryEvent): TelemetryEvent | undefined {
    if (queued.event === SUMMARY && !catalog.has(SUMMARY)) return trimSummary(queued, catalog, permit);
    if (!covers(queued.event)) return undefined;
    const properties = keeping(queued.properties, (name) => CONTEXT_NAMES.includes(name) || covers(queued.event, name));
    const distinct_id = permit.rotateDays === undefined ? uuid() : queued.distinct_id;
    return { ...queued, distinct_id, properties, trace: permit.trace ? queued.trace : undefined };
  }

  const stored = readTotals(store);
  if (stored) {
    const totals = fold(store, stored, identity.queueKey);
    const counts = keeping(totals.counts, (key) => {
      const [event, split, field] = JSON.parse(key) as Cell;
      return covers(event, field) && (split === null || covers(event, catalog.get(event)?.by));
    });
    writeTotals(store, { ...totals, counts, pending: totals.pending && trim(totals.pending) });
  }

  const period = parseObject(store.read(PERIOD_FILE));
  if (period) {
    const counts = keeping(Object(period.counts), (field) => covers('heartbeat', field));
    store.write(
      PERIOD_FILE,
      JSON.stringify({ ...period, counts, milestones: covers('heartbeat', 'milestones') ? period.milestones : [] }),
    );
  }

  const queueKey = uuid();
  writeIdentity(store, { ...identity, queueKey, id: permit.rotateDays ? identity.id : null });
  rewriteQueue(store, now, { from: lineKey(identity.queueKey, origin), to: lineKey(queueKey, origin) }, trim);
  // A sender with the old key is about to end, and must not keep the next run from starting one.
  revoke(store, SENDER_LOCK);
}
