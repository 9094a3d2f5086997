import type { FieldOptions, Kind } from '../kind.js';

/** A value that askfirst supplies, such as `run_id`. A host cannot declare one. */
export type ContextField = FieldOptions & { readonly kind: 'context'; readonly example: string };

export const contextKind: Kind<ContextField> = {
  reduce: (_, value) => (typeof value === 'string' ? value : undefined),
  example: (field) => field.example,
  describe: () => 'set by askfirst',
};
