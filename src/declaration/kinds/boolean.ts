import type { FieldOptions, Kind, Takes } from './kind.js';

export type BooleanField = FieldOptions & { readonly kind: 'boolean' };

/** Sends true or false. */
export function boolean(options?: FieldOptions): BooleanField & Takes<boolean> {
  return { ...options, kind: 'boolean' };
}

const reduce = (_: BooleanField, value: unknown): boolean | undefined =>
  typeof value === 'boolean' ? value : undefined;

export const booleanKind: Kind<BooleanField, typeof boolean> = {
  make: boolean,
  reduce,
  origin: 'free',
  admit: reduce,
  publishedAs: 'boolean',
  example: () => true,
  describe: () => '`true`, `false`',
  size: () => 2n,
  labels: () => ['true', 'false'],
  labelsAre: 'choices',
};
