import { releaseOf, semanticVersion } from '../declaration/kinds/version.js';
import { counterField } from '../declaration/spec.js';
import type { Engine } from '../engine/engine.js';
import type { Settings } from '../engine/settings.js';
import { attempt, ignoreRejection, swallow } from '../platform/attempt.js';
import { asCount, own } from '../platform/json.js';
import { isExiting } from '../platform/process-end.js';
import { MINUTE_MS } from '../platform/time.js';
import {
  add,
  afterHeartbeat,
  COUNTERS_FILE,
  type HeartbeatState,
  isDue,
  parseHeartbeatState,
} from '../store/counters.js';

/** How long counter increments stay in memory before they are saved. A killed process loses at most this much. */
const SAVE_MS = 2000;

/** Keeps the tool's counters and milestones, and reports them in a daily `heartbeat` event. */
export interface Heartbeat {
  count(counter: string, name: string, by: number): void;
  reach(milestone: string): void;
  /** Queues the daily heartbeat event if it is due, and checks again every minute. Further calls do nothing. */
  start(): void;
  /** Saves the in-memory counters to disk, and queues the daily heartbeat event if it is due. */
  save(): void;
  /** Discards the unsaved counters and stops the timers. Called when the user's consent changes. */
  reset(): void;
}

/**
 * What is needed to keep counters: the install's current random key, which changes when its data is deleted, and the
 * fields of the daily heartbeat event that the user consented to.
 */
interface CountingPermission {
  readonly queueKey: string;
  readonly fields: Readonly<Record<string, unknown>>;
}

interface Slot {
  readonly field: string;
  count: number;
}

/** Creates the object that keeps the tool's counters and milestones, and queues the daily `heartbeat` event. */
export function createHeartbeat(
  settings: Settings,
  { store, gate, identities, recorder, provenance, effects }: Engine,
): Heartbeat {
  const { counters = {}, milestones = [], heartbeat: ownValues, anonymous } = settings.options;
  const slots = new Map(
    Object.entries(counters).map(([counter, names]) => [
      counter,
      new Map(names.map((name): [string, Slot] => [name, { field: counterField(counter, name), count: 0 }])),
    ]),
  );
  const allSlots = [...slots.values()].flatMap((names) => [...names.values()]);
  /** Defined only while there are unsaved counts. Holds the timer and the exit listener that will save them. */
  let counting: (CountingPermission & { timer: NodeJS.Timeout; unlisten(): void }) | undefined;
  let ticker: NodeJS.Timeout | undefined;

  function mayCount(): CountingPermission | undefined {
    const permit = recorder.permit();
    const fields = own(permit?.events, 'heartbeat')?.fields;
    if (!permit || !fields) return undefined;
    const identity = attempt(() => identities.current(permit));
    return identity && { queueKey: identity.queueKey, fields };
  }

  /**
   * Returns the install's stored random key, which changes whenever unsent data is deleted. Returns `undefined` if
   * there is none, or the user has not consented to the daily heartbeat event.
   */
  function storedKey(): string | undefined {
    const permit = recorder.permit();
    return permit && own(permit.events, 'heartbeat') ? identities.storedKey(permit) : undefined;
  }

  /**
   * Returns the milestones to report. Normally that is all that were ever reached. Anonymous mode reports each only
   * once, because a repeated set could link one user's summaries.
   */
  function milestonesToSend({ milestones: reached, counted = [] }: HeartbeatState): string[] {
    return reached.filter((name) => milestones.includes(name) && !(anonymous && counted.includes(name)));
  }

  function valuesOf(period: HeartbeatState): object {
    return {
      ...(typeof ownValues === 'function' && ignoreRejection(ownValues())),
      ...provenance(),
      ...Object.fromEntries(allSlots.map(({ field }) => [field, asCount(period.counts[field])])),
      milestones: milestonesToSend(period),
      previous_version: semanticVersion(releaseOf(period.previousVersion ?? '')),
    };
  }

  const writePeriod = (period: HeartbeatState): void => store.write(COUNTERS_FILE, JSON.stringify(period));

  /**
   * Queues the heartbeat event for a finished day. The next day's state is saved first, so that a crash cannot send the
   * day twice, and is rolled back if queuing fails.
   */
  function beat(period: HeartbeatState): void {
    const counted = anonymous ? [...(period.counted ?? []), ...milestonesToSend(period)] : period.counted;
    writePeriod({ ...afterHeartbeat(period, effects.now()), counted });
    const { outcome } = recorder.capture('measurement', 'heartbeat', () => valuesOf(period));
    const isDone =
      outcome === 'queued' || outcome === 'sampled_out' || (outcome === 'inactive' && recorder.permit()?.local);
    if (!isDone) writePeriod(period);
  }

  function update(queueKey: string, counts: [string, number][], reached: string[]): void {
    /**
     * Returns the stored counters plus the new counts and milestones, or `undefined` if nothing changed and no
     * heartbeat is due.
     */
    function changedPeriod(): HeartbeatState | undefined {
      const text = store.read(COUNTERS_FILE);
      const period = add(parseHeartbeatState(text, settings.version, effects.now()), counts, reached);
      return isDue(period, effects.now()) || JSON.stringify(period) !== text ? period : undefined;
    }
    if (!changedPeriod()) return;
    store.locked(() => {
      const period = storedKey() === queueKey ? changedPeriod() : undefined;
      if (period && isDue(period, effects.now())) beat(period);
      else if (period) writePeriod(period);
    });
  }

  function stopCounting(): void {
    clearTimeout(counting?.timer);
    counting?.unlisten();
    counting = undefined;
    for (const slot of allSlots) slot.count = 0;
  }

  function save(): void {
    // Read the install identity without creating one, so that an idle tool recreates no files after `telemetry purge`.
    const queueKey = storedKey();
    const counts = allSlots.filter((slot) => slot.count > 0).map((slot): [string, number] => [slot.field, slot.count]);
    try {
      // A changed `queueKey` means that another process ran `telemetry off` or `purge`. Drop the older counts, so that
      // they are not attributed to the new install ID.
      if (queueKey) update(queueKey, counting?.queueKey === queueKey ? counts : [], []);
      stopCounting();
    } catch (error) {
      swallow(error);
      // Saving failed, so keep the counts in memory and try again when the timer fires.
      counting?.timer.refresh();
    }
  }

  function start(): void {
    if (ticker || gate.shut) return;
    ticker = setInterval(() => (gate.shut ? reset() : save()), MINUTE_MS).unref();
    if (mayCount()) save();
  }

  function reset(): void {
    stopCounting();
    clearInterval(ticker);
    ticker = undefined;
  }

  function startCounting(): typeof counting {
    start();
    const permitted = mayCount();
    if (!permitted) return undefined;
    counting = { ...permitted, timer: setTimeout(save, SAVE_MS).unref(), unlisten: effects.processEnd.listen(save) };
    return counting;
  }

  return {
    start,
    save,
    reset,
    count(counter, name, by) {
      const slot = gate.shut ? undefined : slots.get(counter)?.get(name);
      if (!slot || !(counting ?? startCounting())?.fields[slot.field]) return;
      slot.count += asCount(by);
      if (isExiting()) save();
    },
    reach(milestone) {
      if (gate.shut || !milestones.includes(milestone)) return;
      start();
      const permitted = mayCount();
      if (permitted?.fields.milestones) attempt(() => update(permitted.queueKey, [], [milestone]));
    },
  };
}
