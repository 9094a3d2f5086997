import { currentSeal, type Parts } from '../engine/parts.js';
import type { Submit } from '../engine/pipeline.js';
import { counterField } from '../events/built-in.js';
import { semanticVersion } from '../events/values.js';
import { attempt, disarm } from '../platform/attempt.js';
import { asCount, own } from '../platform/json.js';
import { MINUTE_MS } from '../platform/time.js';
import { add, following, isDue, PERIOD_FILE, type Period, parsePeriod } from '../store/counters.js';

/** How long counts stay in memory, and so the most that a kill can lose. */
const SAVE_MS = 2000;

/** Counters, milestones and the daily event that carries them. */
export interface Heartbeat {
  count(counter: string, name: string, by: number): void;
  reach(milestone: string): void;
  /** Queues the heartbeat if it is due, and keeps doing so while the host runs. Cheap after the first call. */
  start(): void;
  /** Writes what was counted, and queues the heartbeat if it is due. */
  save(): void;
  /** Forgets what is in memory, after the user's choice has changed. */
  reset(): void;
}

/** The identity that counts belong to, and the fields of the heartbeat that the user agreed to. */
interface Permit {
  readonly seal: string;
  readonly fields: Readonly<Record<string, string>>;
}

interface Slot {
  readonly field: string;
  count: number;
}

/** Creates the heartbeat. `provenance` gives the fields that say how the host was installed and launched. */
export function createHeartbeat(parts: Parts, submit: Submit, provenance: () => object): Heartbeat {
  const { settings, world, store, gate } = parts;
  const { counters = {}, milestones = [], heartbeat: ownValues } = settings.options;
  const slots = new Map(
    Object.entries(counters).map(([counter, names]) => [
      counter,
      new Map(names.map((name): [string, Slot] => [name, { field: counterField(counter, name), count: 0 }])),
    ]),
  );
  const allSlots = [...slots.values()].flatMap((names) => [...names.values()]);
  /** Set while there are counts in memory. */
  let counting: (Permit & { timer: NodeJS.Timeout; unlisten(): void }) | undefined;
  let ticker: NodeJS.Timeout | undefined;

  function permit(): Permit | undefined {
    const agreed = world.dryRun ? undefined : gate.pass();
    const fields = own(agreed, 'heartbeat');
    return agreed && fields && attempt(() => ({ seal: gate.identity(agreed).seal, fields }));
  }

  function valuesOf(period: Period): object {
    return {
      ...(typeof ownValues === 'function' && disarm(ownValues())),
      ...provenance(),
      ...Object.fromEntries(allSlots.map(({ field }) => [field, asCount(period.counts[field])])),
      milestones: period.milestones.filter((name) => milestones.includes(name)),
      previous_version: semanticVersion(period.previousVersion ?? ''),
    };
  }

  function update(seal: string, counts: [string, number][], reached: string[]): void {
    const next = (): Period | undefined => {
      const text = store.read(PERIOD_FILE);
      const period = add(parsePeriod(text, settings.version, world.now()), counts, reached);
      return isDue(period, world.now()) || JSON.stringify(period) !== text ? period : undefined;
    };
    if (!next()) return;
    store.locked(() => {
      const period = currentSeal(parts) === seal && next();
      if (!period) return;
      const outcome = isDue(period, world.now()) && submit('measurement', 'heartbeat', () => valuesOf(period)).outcome;
      const beaten = outcome === 'queued' || outcome === 'sampled_out';
      store.write(PERIOD_FILE, JSON.stringify(beaten ? following(period, world.now()) : period));
    });
  }

  function stopCounting(): void {
    clearTimeout(counting?.timer);
    counting?.unlisten();
    counting = undefined;
    for (const slot of allSlots) slot.count = 0;
  }

  function save(): void {
    // Only a new event starts a new identity: after a `purge`, an idle host recreates nothing.
    const seal = own(gate.pass(), 'heartbeat') && currentSeal(parts);
    const counts = allSlots.filter((slot) => slot.count > 0).map((slot): [string, number] => [slot.field, slot.count]);
    try {
      // Counts from before an `off` or `purge` in another process must not go to the next identity.
      if (seal) update(seal, counting?.seal === seal ? counts : [], []);
      stopCounting();
    } catch {
      // The counts stay in memory for the next try.
      counting?.timer.refresh();
    }
  }

  function start(): void {
    if (ticker || gate.shut) return;
    ticker = setInterval(() => (gate.shut ? reset() : save()), MINUTE_MS).unref();
    if (permit()) save();
  }

  function reset(): void {
    stopCounting();
    clearInterval(ticker);
    ticker = undefined;
  }

  function startCounting(): typeof counting {
    start();
    const permitted = permit();
    if (!permitted) return undefined;
    counting = { ...permitted, timer: setTimeout(save, SAVE_MS).unref(), unlisten: world.atExit(save) };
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
      // A listener that is added during `exit` is never called.
      if ((process as { _exiting?: boolean })._exiting) save();
    },
    reach(milestone) {
      if (gate.shut || !milestones.includes(milestone)) return;
      start();
      const permitted = permit();
      if (permitted?.fields.milestones) attempt(() => update(permitted.seal, [], [milestone]));
    },
  };
}
