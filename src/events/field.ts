/** What every field accepts. */
export interface FieldOptions {
  /** Shown beside the field on the disclosure page. */
  readonly description?: string;
}

/** A field as plain data. `context` is for values that the engine supplies, and has no constructor. */
export type FieldShape = FieldOptions &
  (
    | { readonly kind: 'oneOf'; readonly members: readonly string[] }
    | { readonly kind: 'boolean' | 'duration' | 'version' | 'hashed' }
    | { readonly kind: 'count'; readonly edges?: readonly number[] }
    | { readonly kind: 'integer'; readonly min: number; readonly max: number }
    | { readonly kind: 'errorCode'; readonly codes?: readonly string[] }
    | { readonly kind: 'listOf'; readonly item: FieldShape; readonly max?: number; readonly ordered?: boolean }
    | { readonly kind: 'text'; readonly maxLength?: number }
    | { readonly kind: 'context'; readonly example: string }
  );

/** A declared field that takes values of type `Value`. */
export type Field<Value = unknown> = FieldShape & {
  /** Carries the type. Never present at run time. */
  readonly takes?: { readonly value: Value };
};

/** The kinds of field. Their arguments are checked by `createTelemetry`, which can name the event and field. */
export const field = {
  /** Sends one of `members`, or `other` for any other string. */
  oneOf: <const Member extends string>(
    members: readonly Member[],
    options?: FieldOptions,
  ): Field<Member | 'other'> => ({ ...options, kind: 'oneOf', members }),

  /** Sends true or false. */
  boolean: (options?: FieldOptions): Field<boolean> => ({ ...options, kind: 'boolean' }),

  /** Sends a bucket such as `1_100`. `edges` are inclusive upper edges; by default 100, 1k, 10k and 100k. */
  count: (options?: FieldOptions & { readonly edges?: readonly number[] }): Field<number> => ({
    ...options,
    kind: 'count',
  }),

  /** Sends milliseconds, rounded to two significant digits. */
  duration: (options?: FieldOptions): Field<number> => ({ ...options, kind: 'duration' }),

  /** Sends a whole number, clamped to the range. */
  integer: (options: FieldOptions & { readonly min: number; readonly max: number }): Field<number> => ({
    ...options,
    kind: 'integer',
  }),

  /** Sends a semantic version without its build metadata, or `other`. */
  version: (options?: FieldOptions): Field<string> => ({ ...options, kind: 'version' }),

  /** Takes anything thrown. Sends its code or class if that is in `codes` or is Node's own, else `other`. */
  errorCode: (codes?: readonly string[], options?: FieldOptions): Field<unknown> => ({
    ...options,
    kind: 'errorCode',
    codes,
  }),

  /** Sends at most `max` items (default 16), sorted and unique unless `ordered`. */
  listOf: <Value>(
    item: Field<Value>,
    options?: FieldOptions & { readonly max?: number; readonly ordered?: boolean },
  ): Field<readonly Value[]> => ({ ...options, kind: 'listOf', item }),

  /** Sends a keyed hash of a string. The key stays on this install and changes with the ID. */
  hashed: (options?: FieldOptions): Field<string> => ({ ...options, kind: 'hashed' }),

  /** Sends free text, scanned whole and then cut to `maxLength` (default 256). The prompt calls it out. */
  text: (options?: FieldOptions & { readonly maxLength?: number }): Field<string> => ({
    ...options,
    kind: 'text',
  }),
};
