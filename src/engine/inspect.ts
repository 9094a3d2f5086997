// What users can see. Nothing here writes or sends.

import type { Counting } from '../anonymous/counting.js';
import { damagedTotals, emptyTotals, totalsSoFar } from '../anonymous/counts.js';
import { type Every, periodAt } from '../anonymous/periods.js';
import { currentAnswers } from '../consent/answers.js';
import { type Permit, permitFor } from '../consent/coverage.js';
import type { Gate, GateState } from '../consent/gate.js';
import { OFF_FLAG } from '../consent/off-flag.js';
import { RECORD_FILE, readRecord } from '../consent/record.js';
import { withheldNames } from '../consent/selection.js';
import { sparedRules } from '../consent/spared.js';
import type { Terms } from '../consent/terms.js';
import { SUMMARY, type TelemetryEvent } from '../declaration/spec.js';
import { toWire } from '../destinations/destination.js';
import type { Builder } from '../events/builder.js';
import { attempt } from '../platform/attempt.js';
import type { JsonObject } from '../platform/json.js';
import { path } from '../platform/node.js';
import { toMinute } from '../platform/time.js';
import { DATA, type Store } from '../store/folder.js';
import { readFormerId } from '../store/former-id.js';
import { readHistory } from '../store/history.js';
import { type Identity, LOCAL_IDENTITY, readIdentity } from '../store/identity.js';
import { readLedger } from '../store/ledger.js';
import { lineKey } from '../store/line.js';
import { type Contents, queueFiles, readEvents } from '../store/queue.js';
import type { Effects } from './effects.js';
import { previewedEvents } from './previewed.js';
import type { Settings } from './settings.js';
import type { Preview, Problem, Status } from './status.js';

/** The views, each read afresh. */
export interface Inspection {
  status(): Status;
  /** Every event, or those called `name`, as it would leave. */
  preview(name?: string): Preview;
  history(): JsonObject[];
  /** What the user's yes covers, if anything. */
  permit(): Permit | undefined;
}

/** What is looked at. `counting` is there in anonymous mode. */
export interface Inspected {
  readonly declared: Terms;
  readonly store: Store;
  readonly gate: Gate;
  readonly builder: Builder;
  readonly counting: Counting | undefined;
}

function problemsOf(store: Store, { record }: GateState): Problem[] {
  const data = (attempt(() => store.list(DATA)) ?? []).map((name) => `${DATA}/${name}`);
  const linked = store.readOnlyLinks(['', RECORD_FILE]);
  // What such a link leads to belongs to another user, and rightly so.
  const foreign = linked.includes(store.path) ? [] : store.ownedByOthers(['', RECORD_FILE, DATA, ...data]);
  const found = [...new Set([...linked, ...foreign])].map(
    (file): Problem => ({ code: linked.includes(file) ? 'read_only' : 'other_owner', path: file }),
  );
  const obstacle = found.length === 0 && store.obstacle();
  if (obstacle) found.push({ code: obstacle, path: store.path });
  if (record.fault) found.push({ code: record.fault, path: path.join(store.path, RECORD_FILE) });
  const totals = attempt(() => damagedTotals(store));
  if (totals) found.push({ code: 'damaged', path: path.join(store.path, totals) });
  return found;
}

/** Creates the views. */
export function inspect(
  settings: Settings,
  { declared, store, gate, builder, counting }: Inspected,
  { now, defaultFiles }: Pick<Effects, 'now' | 'defaultFiles'>,
): Inspection {
  const { catalog, destination, rotateDays, options } = settings;
  const wire = (event: TelemetryEvent): JsonObject => toWire(destination, event);

  /** What the user's yes lets out, and what the views say about that. `allowed` is absent if it is empty. */
  function coverage({ state, record }: GateState): { permit?: Permit } & Pick<Status, 'withheld' | 'allowed'> {
    const permit = state.enabled ? permitFor(declared, currentAnswers(record, declared).yeses) : undefined;
    const withheld = state.enabled ? withheldNames(declared, permit) : [];
    const allowed = sparedRules(permit ?? declared);
    return { permit, withheld, allowed: Object.keys(allowed).length > 0 ? allowed : undefined };
  }

  /** What is on disk. Lines that no key opens are damaged, in the queue and among the counts alike. */
  function stored({ record }: GateState): Contents & { identity?: Identity; queueKey?: string } {
    const identity = attempt(() => readIdentity(store));
    const queueKey = (record.local ? LOCAL_IDENTITY : identity)?.queueKey;
    const key = lineKey(queueKey ?? '', record.destination ?? destination.origin);
    const queue = attempt(() => readEvents(store, queueFiles(store), key, now())) ?? {
      events: [],
      damaged: 0,
      expired: 0,
    };
    const counts = attempt(() => totalsSoFar(store, emptyTotals(0, 0), queueKey ?? ''));
    return { ...queue, damaged: queue.damaged + (counts?.damaged ?? 0), identity, queueKey };
  }

  /** The open period of anonymous mode. */
  function outlook({ state, reason }: GateState, permit = declared, queueKey?: string): Partial<Status> {
    if (!counting || (!state.enabled && reason !== 'local')) return {};
    const { timestamp, properties } = counting.soFar(permit, queueKey);
    const [, end] = periodAt(Date.parse(timestamp), properties.period as Every);
    const counts = properties.counts as JsonObject;
    return state.enabled ? { counts, nextSummary: toMinute(end).slice(0, 10) } : { counts };
  }

  function status(): Status {
    const seen = gate.look();
    const { reason, state, record, switches } = seen;
    const { identity, events, damaged, expired, queueKey } = stored(seen);
    const { permit, withheld, allowed } = coverage(seen);
    const ledger = readLedger(store);
    const formerId = readFormerId(store, now())?.id;
    const other = defaultFiles?.();
    const losses = { evicted: ledger.evicted + expired, refused: ledger.refused, damaged: ledger.damaged + damaged };
    const causes: Record<string, string | undefined> = {
      no_destination: destination.hasSecretKey ? 'secret_key' : undefined,
      do_not_track: 'DO_NOT_TRACK',
      flag: OFF_FLAG,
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
      ...(formerId && { formerId }),
      ...(state.enabled && record.byAgent && { byAgent: true }),
      directory: store.path,
      ...(other && readRecord(other).enabled && { alsoOnIn: other.path }),
      destination: destination.live ? destination.origin : null,
      collectedBy: options.collectedBy ? { ...options.collectedBy } : null,
      retentionDays: options.retentionDays ?? null,
      queued: events.length,
      ...outlook(seen, permit, queueKey),
      rejected: ledger.rejected,
      lost: losses.evicted + losses.refused + losses.damaged,
      ...losses,
      lastDelivery: ledger.last ?? null,
      withheld,
      ...(allowed && { allowed }),
      problems: problemsOf(store, seen),
    };
  }

  function preview(name?: string): Preview {
    const seen = gate.look();
    const { state } = seen;
    const { identity, events, queueKey } = stored(seen);
    const { permit, withheld, allowed } = coverage(seen);
    const id = (state.enabled && rotateDays !== undefined && identity?.id) || null;
    const leaving = previewedEvents(settings, identity?.id ?? readFormerId(store, now())?.id ?? null, name).filter(
      (spec) => !spec.counted,
    );
    const examples = leaving.map((spec) => {
      const throwaway = spec.source === 'user' && spec.name !== 'deletion_request';
      return builder.example(spec, throwaway ? null : id, permit);
    });
    if (counting) examples.unshift(counting.soFar(permit ?? declared, queueKey));
    // A counted event leaves only as part of the summary.
    const wanted = name !== undefined && catalog.get(name)?.counted ? SUMMARY : name;
    const shown = (list: TelemetryEvent[]): JsonObject[] =>
      list.filter(({ event }) => wanted === undefined || event === wanted).map(wire);
    // A copy: examples share their context with real events.
    return {
      events: shown(structuredClone(examples)),
      queued: state.decided ? shown(events) : [],
      ...(withheld.length > 0 && { withheld }),
      ...(allowed && { allowed }),
    };
  }

  const history = (): JsonObject[] =>
    readHistory(store).map((entry) => ('sent' in entry ? entry.sent : { ...wire(entry.local), neverSent: true }));

  return { status, preview, history, permit: () => coverage(gate.look()).permit };
}
