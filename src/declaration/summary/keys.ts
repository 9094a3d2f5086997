// The keys of a summary's `counts`: `EVENT`, or `EVENT:VALUE` for an event that is counted by one of its fields.

const MAX_NAME_LENGTH = 80;

/** The key of an event, or of its part with the value `split`. */
export function countsKey(event: string, split: string | null): string {
  return split === null ? event : `${event}:${split}`;
}

/** Each way to read `key` as `EVENT:VALUE`, the shortest event first. Names and values may hold colons themselves. */
export function splitsOf(key: string): [event: string, value: string][] {
  const colons = [...key.slice(0, MAX_NAME_LENGTH + 1).matchAll(/:/g)];
  return colons.map(({ index }) => [key.slice(0, index), key.slice(index + 1)]);
}
