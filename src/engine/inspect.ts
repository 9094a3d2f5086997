// The read-only views behind `telemetry status`, `preview` and `history`. Nothing here writes or sends.

import { damagedTotals, emptyTotals, firstTotals, readTotals, type Totals, totalsSoFar } from '../anonymous/counts.js';
import { endsRun } from '../anonymous/first-runs.js';
import { openPeriod } from '../anonymous/periods.js';
import { recipeOf, type SummaryRecipe } from '../anonymous/recipe.js';
import { countsByRelease, versionUnder } from '../anonymous/releases.js';
import { exactSummariser } from '../anonymous/summarisers.js';
import { firstRunOf, summariesOf } from '../anonymous/summary.js';
import { type Permit, permitFor } from '../consent/coverage.js';
import type { GateState } from '../consent/gate.js';
import { answersIn, isOverruled, lapsesAt } from '../consent/machine.js';
import { OFF_FLAG } from '../consent/off-flag.js';
import { RECORD_FILE, readRecord, type Stored } from '../consent/record.js';
import { withheldNames } from '../consent/selection.js';
import { disabledScanRules } from '../consent/spared.js';
import { allows, type Terms } from '../consent/terms.js';
import { SUMMARY, type TelemetryEvent } from '../declaration/spec.js';
import { cellsOf, countsOfOne, sumOf } from '../declaration/summary/cells.js';
import { toWire } from '../destinations/destination.js';
import { attempt } from '../platform/attempt.js';
import type { JsonObject } from '../platform/json.js';
import { path } from '../platform/node.js';
import { toMinute } from '../platform/time.js';
import { DATA, type Store } from '../store/folder.js';
import { readFormerIds } from '../store/former-ids.js';
import { readHistory } from '../store/history.js';
import { type Identity, LOCAL_IDENTITY, readIdentity } from '../store/identity.js';
import { readLedger } from '../store/ledger.js';
import { lineKey } from '../store/line.js';
import { type Contents, queueFiles, readEvents } from '../store/queue.js';
import type { Parts } from './parts.js';
import { previewedEvents } from './previewed.js';
import type { Preview, Problem, Status } from './status.js';

/** An install ID, and the origin that received the events sent under that ID. */
export interface KnownId {
  readonly id: string;
  readonly destination: string;
}

/** Read-only views of the telemetry state. Each call reads the disk again. */
export interface Inspection {
  status(): Status;
  /** Returns examples of all events, or only of the event `name`, exactly as they would be sent. */
  preview(name?: string): Preview;
  history(): JsonObject[];
  /** Returns the declared events and fields that the user has consented to, or `undefined` without consent. */
  permit(): Permit | undefined;
  /** Returns every current and former install ID, including the default state folder's, for a deletion request. */
  ids(): KnownId[];
}

function problemsOf(store: Store, { record, defaultRecord }: Stored): Problem[] {
  const data = (attempt(() => store.list(DATA)) ?? []).map((name) => `${DATA}/${name}`);
  const linked = store.readOnlyLinks(['', RECORD_FILE]);
  // A state folder that is a symlink into a read-only store, such as Nix's, is expected to have another owner.
  const foreign = linked.includes(store.path) ? [] : store.ownedByOthers(['', RECORD_FILE, DATA, ...data]);
  const found = [...new Set([...linked, ...foreign])].map(
    (file): Problem => ({ code: linked.includes(file) ? 'read_only' : 'other_owner', path: file }),
  );
  const obstacle = found.length === 0 && store.obstacle();
  if (obstacle) found.push({ code: obstacle, path: store.path });
  if (record.fault) found.push({ code: record.fault, path: path.join(store.path, RECORD_FILE) });
  if (store.defaultFolder && defaultRecord?.fault) {
    found.push({ code: defaultRecord.fault, path: path.join(store.defaultFolder.path, RECORD_FILE) });
  }
  const totals = attempt(() => damagedTotals(store));
  if (totals) found.push({ code: 'damaged', path: path.join(store.path, totals) });
  return found;
}

/** Returns the install IDs stored in `folder`: the current ID, and then former IDs, newest first. */
function idsIn(folder: Store, origin: string, now: number): KnownId[] {
  const id = attempt(() => readIdentity(folder))?.id;
  const inUse = id ? [{ id, destination: readRecord(folder).destination ?? origin }] : [];
  return [...inUse, ...readFormerIds(folder, now).filter((former) => former.id !== id)];
}

/** Creates the read-only views behind `telemetry status`, `preview` and `history`. */
export function createInspection({ settings, effects, declared, store, gate, builder, scan }: Parts): Inspection {
  const { catalog, destination, rotateDays, options } = settings;
  const { now } = effects;
  const { defaultFolder } = store;
  const recipe = recipeOf(settings);
  const idsOf = (folder: Store | undefined): KnownId[] => (folder ? idsIn(folder, destination.origin, now()) : []);
  const ids = (): KnownId[] => [...idsOf(store), ...idsOf(defaultFolder)];
  const wire = (event: TelemetryEvent): JsonObject => toWire(destination, event);

  /**
   * Returns what the consent covers, what is withheld for lack of consent, and any scanner rules that are turned off.
   */
  function coverage({ state, stored }: GateState): { permit?: Permit } & Pick<Status, 'withheld' | 'allowed'> {
    const permit = state === 'yes' ? permitFor(declared, answersIn(stored.record, declared).yeses) : undefined;
    const withheld = state === 'yes' ? withheldNames(declared, permit) : [];
    const allowed = disabledScanRules(permit ?? declared);
    return { permit, withheld, allowed: Object.keys(allowed).length > 0 ? allowed : undefined };
  }

  /**
   * Reads the queue and the install's ID and keys. Stored lines that do not match the current checksum key count as
   * damaged.
   */
  function contents({ stored: { record } }: GateState): Contents & { identity?: Identity; queueKey?: string } {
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

  /** Returns the current period's totals, including the counts that are still in the log. */
  function totalsOf({ every }: SummaryRecipe, { stored }: GateState, queueKey?: string): Totals {
    const totals = attempt(() => readTotals(store)) ?? firstTotals(every, stored.record.at, now());
    const folded = queueKey === undefined ? undefined : attempt(() => totalsSoFar(store, totals, queueKey));
    return folded?.totals ?? { ...totals, releases: {}, counts: {} };
  }

  /**
   * Returns the current period's summaries with exact counts, for a preview. If the user consented to it, this includes
   * an example of the summary that a new version's first run sends.
   */
  function summariesSoFar(by: SummaryRecipe, totals: Totals, permit: Terms): TelemetryEvent[] {
    const summariser = exactSummariser({ recipe: by, permit, scan });
    const summaries = summariesOf(summariser, totals, countsByRelease(summariser, totals));
    if (!allows(permit, 'release_first_run')) return summaries;
    const specs = [...catalog.values()].filter(({ name }) => summariser.layouts.has(name));
    const spec = specs.find(endsRun) ?? specs[0];
    const counts = spec ? countsOfOne(cellsOf(spec, builder.example(spec, null, permit).properties)) : {};
    const release = { version: versionUnder(permit, by.version), counts };
    return [...summaries, firstRunOf(summariser, release, true, now())];
  }

  /** Returns the status fields of anonymous mode: the counts so far, and the date of the next summary. */
  function summaryStatus(seen: GateState, permit = declared, queueKey?: string): Partial<Status> {
    const { state, reason } = seen;
    if (!recipe || (state !== 'yes' && reason !== 'local')) return {};
    const totals = totalsOf(recipe, seen, queueKey);
    const summariser = exactSummariser({ recipe, permit, scan });
    const counts = summariser.layOut({
      counts: sumOf(countsByRelease(summariser, totals).map(({ counts }) => counts)),
    });
    const [, end] = openPeriod(totals, recipe.every);
    return state === 'yes' ? { counts, nextSummary: toMinute(end).slice(0, 10) } : { counts };
  }

  function status(): Status {
    const seen = gate.look();
    const { reason, state, stored, switches } = seen;
    const overruling = isOverruled(stored) ? stored.defaultRecord : undefined;
    const record = overruling ?? stored.record;
    const isDecided = state !== 'undecided';
    const skipEndsAt = state === 'no' ? lapsesAt(record, options.askAgainDays) : undefined;
    const { identity, events, damaged, expired, queueKey } = contents(seen);
    const { permit, withheld, allowed } = coverage(seen);
    const ledger = readLedger(store);
    const formerIds = idsOf(store).flatMap(({ id }) => (id === identity?.id ? [] : id));
    const idsInDefaultFolder = idsOf(defaultFolder).map(({ id }) => id);
    const losses = { evicted: ledger.evicted + expired, refused: ledger.refused, damaged: ledger.damaged + damaged };
    const causes: Record<string, string | undefined> = {
      no_destination: destination.hasSecretKey ? 'secret_key' : undefined,
      do_not_track: 'DO_NOT_TRACK',
      flag: OFF_FLAG,
      env: switches.variable,
      marker_file: switches.markerFile,
      undecided: record.enabled && !stored.hasToken ? 'no_token' : undefined,
      declined: overruling && defaultFolder?.path,
    };
    return {
      active: reason === 'active',
      reason,
      cause: causes[reason] ?? null,
      decided: isDecided,
      enabled: state === 'yes',
      decidedBy: (isDecided && record.by) || null,
      decidedAt: (isDecided && record.at) || null,
      ...(skipEndsAt !== undefined && { asksAgainAt: toMinute(skipEndsAt) }),
      id: identity?.id ?? null,
      ...(formerIds.length > 0 && { formerId: formerIds[0], formerIds }),
      ...(state === 'yes' && record.byAgent && { byAgent: true }),
      directory: store.path,
      ...(stored.defaultRecord?.enabled && { alsoOnIn: defaultFolder?.path }),
      ...(idsInDefaultFolder.length > 0 && { idsInDefaultFolder }),
      destination: destination.live ? destination.origin : null,
      collectedBy: options.collectedBy ? { ...options.collectedBy } : null,
      retentionDays: options.retentionDays ?? null,
      queued: events.length,
      ...summaryStatus(seen, permit, queueKey),
      rejected: ledger.rejected,
      lost: losses.evicted + losses.refused + losses.damaged,
      ...losses,
      lastDelivery: ledger.last ?? null,
      withheld,
      ...(allowed && { allowed }),
      problems: problemsOf(store, stored),
    };
  }

  function preview(name?: string): Preview {
    const seen = gate.look();
    const { state } = seen;
    const { identity, events, queueKey } = contents(seen);
    const { permit, withheld, allowed } = coverage(seen);
    const id = (state === 'yes' && rotateDays !== undefined && identity?.id) || null;
    const leaving = previewedEvents(settings, ids()[0]?.id ?? null, name).filter((spec) => !spec.counted);
    const examples = leaving.map((spec) => {
      const throwaway = spec.source === 'user' && spec.name !== 'deletion_request';
      return builder.example(spec, throwaway ? null : id, permit);
    });
    if (recipe) examples.unshift(...summariesSoFar(recipe, totalsOf(recipe, seen, queueKey), permit ?? declared));
    // In anonymous mode an event is sent only as part of a summary, so preview the summary instead.
    const wanted = name !== undefined && catalog.get(name)?.counted ? SUMMARY : name;
    const shown = (list: TelemetryEvent[]): JsonObject[] =>
      list.filter(({ event }) => wanted === undefined || event === wanted).map(wire);
    // Clone the example events, because they share nested objects with real events and the caller could mutate them.
    return {
      events: shown(structuredClone(examples)),
      queued: state === 'yes' || state === 'local' ? shown(events) : [],
      ...(withheld.length > 0 && { withheld }),
      ...(allowed && { allowed }),
    };
  }

  const history = (): JsonObject[] =>
    readHistory(store).map((entry) => ('sent' in entry ? entry.sent : { ...wire(entry.local), neverSent: true }));

  return { status, preview, history, ids, permit: () => coverage(gate.look()).permit };
}
