import type { FieldOptions, Kind, Takes } from './kind.js';
import { matching } from './kind.js';

export type HashedField = FieldOptions & { readonly kind: 'hashed' };

/** Sends a keyed hash of a string. The key stays on this install and changes with the ID. */
export function hashed(options?: FieldOptions): HashedField & Takes<string> {
  return { ...options, kind: 'hashed' };
}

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
