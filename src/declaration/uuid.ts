/** Matches a lower-case UUID. The pattern repeats each digit, which is faster than quantifiers such as `{8}`. */
export const UUID: RegExp = new RegExp(`^${'xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx'.split('x').join('[0-9a-f]')}$`);

/** Returns `value` if it is a lower-case UUID, and otherwise `undefined`. */
export function uuidIn(value: unknown): string | undefined {
  return typeof value === 'string' && UUID.test(value) ? value : undefined;
}
