// A summary includes only a random sample of its details, which makes it harder to link to the same install's next
// summary. A detail is one value of one field, such as the flag `watch`.
import { WHERE } from '../spec.js';

/**
 * The sampling rate of field values in a summary, sent as `details`. Sampled counts are divided by it to stay unbiased.
 */
export const DETAIL_SHARE: number = 0.25;

const NEVER_SAMPLED: readonly string[] = ['outcome', 'error_code', WHERE];

/**
 * Returns true if a field's values are sampled in summaries. A failure's outcome, code and location are always sent.
 */
export function isDetail(event: string, field: string): boolean {
  return event !== 'command_failed' || !NEVER_SAMPLED.includes(field);
}

/**
 * Returns the key of the random draw that decides whether a summary includes a field value. All entries of an event
 * share the draw, and so do failed and successful runs, so that a report can compare them.
 */
export function drawOf(event: string, field: string, label: string): string {
  return JSON.stringify([event === 'command_failed' ? 'command_executed' : event, field, label]);
}
