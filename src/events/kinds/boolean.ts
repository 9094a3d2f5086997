import type { FieldOptions, Kind, Takes } from '../kind.js';

export type BooleanField = FieldOptions & { readonly kind: 'boolean' };

/** Sends true or false. */
export function boolean(options?: FieldOptions): BooleanField & Takes<boolean> {
  return { ...options, kind: 'boolean' };
}

export const booleanKind: Kind<BooleanField> = {
  reduce: (_, value) => (typeof value === 'boolean' ? value : undefined),
  example: () => true,
  describe: () => '`true`, `false`',
  size: () => 2n,
  labels: () => ['true', 'false'],
};
