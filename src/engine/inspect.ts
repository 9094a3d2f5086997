// What users can see. Nothing here writes or sends.
import path from 'node:path';
import type { Standing } from '../consent/gate.js';
import { RECORD_FILE } from '../consent/record.js';
import { additions, EVERY_EVENT } from '../consent/scope.js';
import { wireOf } from '../destinations/wire.js';
import { attempt } from '../platform/attempt.js';
import { own } from '../platform/json.js';
import { DATA } from '../store/folder.js';
import { type Identity, readIdentity } from '../store/identity.js';
import { readLedger } from '../store/ledger.js';
import { lineKey } from '../store/line.js';
import { type Contents, queueFiles, readEvents } from '../store/queue.js';
import type { Parts } from './parts.js';
import { declaredScope } from './settings.js';
import type { Preview, Problem, Status } from './status.js';

function stored({ store, world, settings }: Parts, { record }: Standing): Contents & { identity?: Identity } {
  const identity = attempt(() => readIdentity(store));
  const key = identity && lineKey(identity.seal, record.destination ?? settings.route.origin);
  const contents = key && attempt(() => readEvents(store, queueFiles(store), key, world.now()));
  return { identity, ...(contents || { events: [], damaged: 0, expired: 0 }) };
}

function withheld({ settings }: Parts, { state, record }: Standing): string[] {
  const added = state.enabled ? additions(declaredScope(settings), record.agreed ?? {}) : {};
  return Object.entries(added).flatMap(([event, fields]) => {
    if (event === EVERY_EVENT) return Object.keys(fields);
    return own(record.agreed, event) ? Object.keys(fields).map((name) => `${event}.${name}`) : [event];
  });
}

function problems({ store }: Parts, { record }: Standing): Problem[] {
  const data = (attempt(() => store.list(DATA)) ?? []).map((name) => `${DATA}/${name}`);
  const found = store
    .ownedByOthers(['', RECORD_FILE, DATA, ...data])
    .map((file): Problem => ({ code: 'other_owner', path: file }));
  const obstacle = found.length === 0 && store.obstacle();
  if (obstacle) found.push({ code: obstacle, path: store.path });
  return record.fault ? [...found, { code: record.fault, path: path.join(store.path, RECORD_FILE) }] : found;
}

/** The state of telemetry, read afresh. */
export function statusOf(parts: Parts): Status {
  const standing = parts.gate.standing();
  const { reason, state, record, switches } = standing;
  const { identity, events, damaged, expired } = stored(parts, standing);
  const ledger = readLedger(parts.store);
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
    directory: parts.store.path,
    destination: parts.settings.route.live ? parts.settings.route.origin : null,
    queued: events.length,
    rejected: ledger.rejected,
    lost: losses.evicted + losses.refused + losses.damaged,
    ...losses,
    lastDelivery: ledger.last ?? null,
    withheld: withheld(parts, standing),
    problems: problems(parts, standing),
  };
}

/** Every event, or those called `name`, as it would leave. */
export function previewOf(parts: Parts, name?: string): Preview {
  const { catalog, route, rotateDays } = parts.settings;
  const standing = parts.gate.standing();
  const { identity, events } = stored(parts, standing);
  const agreed = standing.state.enabled ? standing.record.agreed : undefined;
  const id = (agreed && rotateDays !== undefined && identity?.id) || null;
  const examples = [...catalog.values()].map((spec) => {
    const throwaway = spec.source === 'user' && spec.name !== 'deletion_request';
    return parts.composer().example(spec, throwaway ? null : id, agreed);
  });
  const wire = (list: typeof events): Preview['events'] =>
    list.filter(({ event }) => name === undefined || event === name).map((event) => wireOf(route, event));
  // A copy: examples share their context with real events.
  return { events: wire(structuredClone(examples)), queued: standing.state.decided ? wire(events) : [] };
}
