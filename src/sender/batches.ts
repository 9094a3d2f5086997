// Which events share a request. Pure.
import { isSummary, type TelemetryEvent } from '../declaration/spec.js';
import { DAY_MS } from '../platform/time.js';

/** A summary or a first run goes alone, or the request would link it to the others. */
const goesAlone = ({ event }: TelemetryEvent): boolean => isSummary(event);

/** A receiver that lags waits for a batch or not by its age, so a batch holds no events that are days apart. */
const areWithinADay = (a: TelemetryEvent, b: TelemetryEvent): boolean =>
  Math.abs(Date.parse(a.timestamp) - Date.parse(b.timestamp)) <= DAY_MS;

/** The first events of `waiting` that may share a request, at most `size`. */
export function nextBatch(waiting: readonly TelemetryEvent[], size: number): TelemetryEvent[] {
  const batch = waiting.slice(0, size);
  const end = batch.findIndex((event) => goesAlone(event) || !areWithinADay(event, batch[0] ?? event));
  return end < 0 ? batch : batch.slice(0, Math.max(1, end));
}

/** `waiting` in an order that has its newest event in the first request. */
export function newestFirst(waiting: readonly TelemetryEvent[]): TelemetryEvent[] {
  const summaries = waiting.filter(goesAlone).reverse();
  const single = waiting.filter((event) => !goesAlone(event));
  const isRecent = (event: TelemetryEvent): boolean => areWithinADay(event, single.at(-1) ?? event);
  const others = [...single.filter(isRecent), ...single.filter((event) => !isRecent(event))];
  return waiting.at(-1) === summaries[0] ? [...summaries, ...others] : [...others, ...summaries];
}
