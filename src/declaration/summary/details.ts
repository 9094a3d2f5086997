// A summary includes only a random sample of the field values used, such as the flag `watch`, which makes it harder to
// link to the same install's next summary. The code calls these values details.
import { WHERE } from '../spec.js';

/**
 * The probability that a summary includes the count of a field value, such as a flag. Sampling makes an install harder
 * to recognise, and included counts are divided by this rate to stay unbiased.
 */
export const DETAIL_SHARE: number = 0.25;

const NEVER_SAMPLED: readonly string[] = ['outcome', 'error_code', WHERE];

/**
 * Returns true if a summary includes only a random sample of this field's values, for privacy. A failure's outcome,
 * code and location are always included.
 */
export function isDetail(event: string, field: string): boolean {
  return event !== 'command_failed' || !NEVER_SAMPLED.includes(field);
}

/**
 * Returns the key of the random draw that decides whether a summary includes a field value, such as a flag. One draw
 * serves all commands, and both failed and successful runs, so that a report can compare them.
 */
export function drawOf(event: string, field: string, label: string): string {
  return JSON.stringify([event === 'command_failed' ? 'command_executed' : event, field, label]);
}
