import type { FieldOptions, Kind, Takes } from './kind.js';
import { matching } from './kind.js';

/** A field declared with `field.hashed()`. */
export type HashedField = FieldOptions & { readonly kind: 'hashed' };

/**
 * Declares a field that sends a keyed hash (HMAC) of a string. The key stays on the user's machine and changes with the
 * install ID.
 *
 * @example
 * ```js
 * const fields = { project: field.hashed({ description: 'Tells your projects apart' }) };
 * ```
 */
export function hashed(options?: FieldOptions): HashedField & Takes<string> {
  return { ...options, kind: 'hashed' };
}

/** How hashed fields are sent and received. Reports never show their values. */
export const hashedKind: Kind<HashedField, typeof hashed> = {
  make: hashed,
  reduce: (_, value, tools) => (typeof value === 'string' ? tools.hash(value) : undefined),
  origin: 'made',
  admit: (_, sent) => matching(/^[\da-f]{32}$/, sent),
  publishedAs: 'hidden',
  calledOut: { words: 'hashes of text', mayShow: 'anything' },
  example: () => 'example text',
  describe: () => 'a hash, made with a key that never leaves your machine',
  size: () => 2n ** 128n,
};
