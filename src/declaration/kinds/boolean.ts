import type { FieldOptions, Kind, Takes } from './kind.js';

/** A field declared with `field.boolean()`. */
export type BooleanField = FieldOptions & { readonly kind: 'boolean' };

/**
 * Declares a field that sends true or false.
 *
 * @example
 * ```js
 * const fields = { cached: field.boolean() };
 * ```
 */
export function boolean(options?: FieldOptions): BooleanField & Takes<boolean> {
  return { ...options, kind: 'boolean' };
}

const reduce = (_: BooleanField, value: unknown): boolean | undefined =>
  typeof value === 'boolean' ? value : undefined;

/** How boolean fields are validated, sent and counted. */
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
