// A summary tells only a random part of its details, which makes it harder to match to the same install's next one.
// A detail is one value of one field, such as the flag `watch`. Pure.
import { WHERE } from '../spec.js';

/** The chance that a summary tells a detail, which it states as `details`. A count that it tells is divided by this. */
export const DETAIL_SHARE: number = 0.25;

const ALWAYS_TOLD: readonly string[] = ['outcome', 'error_code', WHERE];

/** True if the values of this field are details. How a run failed is none, so every summary tells that. */
export function isDetail(event: string, field: string): boolean {
  return event !== 'command_failed' || !ALWAYS_TOLD.includes(field);
}

/**
 * Names the draw that decides whether a summary tells a value. It holds for all entries of the event. Failed and
 * successful runs share their draws, so that a report can compare the two.
 */
export function drawOf(event: string, field: string, label: string): string {
  return JSON.stringify([event === 'command_failed' ? 'command_executed' : event, field, label]);
}
