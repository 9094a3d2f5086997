// What users can see. Nothing here writes or sends.
import path from 'node:path';
import type { GateState } from '../consent/gate.js';
import { RECORD_FILE } from '../consent/record.js';
import { additions, EVERY_EVENT } from '../consent/scope.js';
import { toWire } from '../destinations/destination.js';
import { attempt } from '../platform/attempt.js';
import { own } from '../platform/json.js';
import { DATA, type Store } from '../store/folder.js';
import { type Identity, readIdentity } from '../store/identity.js';
import { readLedger } from '../store/ledger.js';
import { lineKey } from '../store/line.js';
import { type Contents, queueFiles, readEvents } from '../store/queue.js';
import type { Builder } from './builder.js';
import { declaredScope, type Settings } from './settings.js';
import type { Preview, Problem, Status } from './status.js';

function stored(store: Store, origin: string, now: number): Contents & { identity?: Identity } {
  const identity = attempt(() => readIdentity(store));
  const contents =
    identity && attempt(() => readEvents(store, queueFiles(store), lineKey(identity.queueKey, origin), now));
  return { identity, ...(contents ?? { events: [], damaged: 0, expired: 0 }) };
}

function withheld(settings: Settings, { state, record }: GateState): string[] {
  const added = state.enabled ? additions(declaredScope(settings), record.agreed ?? {}) : {};
  return Object.entries(added).flatMap(([event, fields]) => {
    if (event === EVERY_EVENT) return Object.keys(fields);
    return own(record.agreed, event) ? Object.keys(fields).map((name) => `${event}.${name}`) : [event];
  });
}

function problems(store: Store, { record }: GateState): Problem[] {
  const data = (attempt(() => store.list(DATA)) ?? []).map((name) => `${DATA}/${name}`);
  const found = store
    .ownedByOthers(['', RECORD_FILE, DATA, ...data])
    .map((file): Problem => ({ code: 'other_owner', path: file }));
  const obstacle = found.length === 0 && store.obstacle();
  if (obstacle) found.push({ code: obstacle, path: store.path });
  return record.fault ? [...found, { code: record.fault, path: path.join(store.path, RECORD_FILE) }] : found;
}

/** The state of telemetry. */
export function statusOf(settings: Settings, store: Store, gate: GateState, now: number): Status {
  const { destination } = settings;
  const { reason, state, record, switches } = gate;
  const { identity, events, damaged, expired } = stored(store, record.destination ?? destination.origin, now);
  const ledger = readLedger(store);
  const losses = { evicted: ledger.evicted + expired, refused: ledger.refused, damaged: ledger.damaged + damaged };
  const causes: Record<string, string | undefined> = {
    do_not_track: 'DO_NOT_TRACK',
    env: switches.variable,
    marker_file: switches.markerFile,
  };
  return {
    active: reason === 'active',
    reason,
    cause: causes[reason] ?? null,
    decided: state.decided,
    enabled: state.enabled,
    decidedBy: (state.decided && record.by) || null,
    decidedAt: (state.decided && record.at) || null,
    id: identity?.id ?? null,
    directory: store.path,
    destination: destination.live ? destination.origin : null,
    queued: events.length,
    rejected: ledger.rejected,
    lost: losses.evicted + losses.refused + losses.damaged,
    ...losses,
    lastDelivery: ledger.last ?? null,
    withheld: withheld(settings, gate),
    problems: problems(store, gate),
  };
}

/** Every event, or those called `name`, as it would leave. */
export function previewOf(
  settings: Settings,
  store: Store,
  { state, record }: GateState,
  now: number,
  builder: Builder,
  name?: string,
): Preview {
  const { catalog, destination, rotateDays } = settings;
  const { identity, events } = stored(store, record.destination ?? destination.origin, now);
  const agreed = state.enabled ? record.agreed : undefined;
  const permit = agreed && { events: agreed, rotateDays, trace: !!own(agreed[EVERY_EVENT], 'trace') };
  const id = (agreed && rotateDays !== undefined && identity?.id) || null;
  const examples = [...catalog.values()].map((spec) => {
    const throwaway = spec.source === 'user' && spec.name !== 'deletion_request';
    return builder.example(spec, throwaway ? null : id, permit);
  });
  const wire = (list: typeof events): Preview['events'] =>
    list.filter(({ event }) => name === undefined || event === name).map((event) => toWire(destination, event));
  // A copy: examples share their context with real events.
  return { events: wire(structuredClone(examples)), queued: state.decided ? wire(events) : [] };
}
