// Pure functions that group queued events into batches, one for each request.
import { isSummary, type TelemetryEvent } from '../declaration/spec.js';
import { DAY_MS } from '../platform/time.js';

/** Returns true for anonymous summaries. Each needs its own request, or the server could link them to one user. */
const goesAlone = ({ event }: TelemetryEvent): boolean => isSummary(event);

/**
 * Returns true if two events are at most a day apart. A batch must not span more, because a receiver that does not know
 * the tool's version yet decides from a batch's age whether to ask for it again later.
 */
const areWithinADay = (a: TelemetryEvent, b: TelemetryEvent): boolean =>
  Math.abs(Date.parse(a.timestamp) - Date.parse(b.timestamp)) <= DAY_MS;

/** Returns the leading events of `waiting` that can be sent in one request, at most `size` of them. */
export function nextBatch(waiting: readonly TelemetryEvent[], size: number): TelemetryEvent[] {
  const batch = waiting.slice(0, size);
  const end = batch.findIndex((event) => goesAlone(event) || !areWithinADay(event, batch[0] ?? event));
  return end < 0 ? batch : batch.slice(0, Math.max(1, end));
}

/** Reorders queued events so that the newest one is in the first batch. */
export function newestFirst(waiting: readonly TelemetryEvent[]): TelemetryEvent[] {
  const summaries = waiting.filter(goesAlone).reverse();
  const single = waiting.filter((event) => !goesAlone(event));
  const isRecent = (event: TelemetryEvent): boolean => areWithinADay(event, single.at(-1) ?? event);
  const others = [...single.filter(isRecent), ...single.filter((event) => !isRecent(event))];
  return waiting.at(-1) === summaries[0] ? [...summaries, ...others] : [...others, ...summaries];
}
