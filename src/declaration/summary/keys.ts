// Builds and parses the keys of a summary's `counts`: `EVENT`, or `EVENT:VALUE` if the counts are grouped by a field
// such as the command.

const MAX_NAME_LENGTH = 80;

/**
 * Returns an event's key in a summary's `counts`: `EVENT`, or `EVENT:VALUE` if its counts are grouped by a field such
 * as the command, whose value is `split`.
 */
export function countsKey(event: string, split: string | null): string {
  return split === null ? event : `${event}:${split}`;
}

/**
 * Returns every way to parse `key` as `EVENT:VALUE`, shortest event first. Both parts may contain colons themselves.
 */
export function splitsOf(key: string): [event: string, value: string][] {
  const colons = [...key.slice(0, MAX_NAME_LENGTH + 1).matchAll(/:/g)];
  return colons.map(({ index }) => [key.slice(0, index), key.slice(index + 1)]);
}
