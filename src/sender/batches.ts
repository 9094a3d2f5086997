// Which events share a request. Pure.
import { isSummary, type TelemetryEvent } from '../declaration/spec.js';

const goesAlone = ({ event }: TelemetryEvent): boolean => isSummary(event);

/** The first events of `waiting`, at most `size`. A summary or a first run goes alone, or the request would link it to the others. */
export function nextBatch(waiting: readonly TelemetryEvent[], size: number): TelemetryEvent[] {
  const batch = waiting.slice(0, size);
  const summaryAt = batch.findIndex(goesAlone);
  return summaryAt < 0 ? batch : batch.slice(0, Math.max(1, summaryAt));
}

/** `waiting` in an order that has its newest event in the first request. */
export function newestFirst(waiting: readonly TelemetryEvent[]): TelemetryEvent[] {
  const summaries = waiting.filter(goesAlone).reverse();
  const others = waiting.filter((event) => !goesAlone(event));
  return waiting.at(-1) === summaries[0] ? [...summaries, ...others] : [...others, ...summaries];
}
