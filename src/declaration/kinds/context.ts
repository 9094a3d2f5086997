import { uuidIn } from '../uuid.js';
import type { FieldOptions, Kind } from './kind.js';
import { semanticVersion } from './version.js';

/** A value that askfirst supplies, such as `run_id`. A host cannot declare one. */
export type ContextField = FieldOptions & { readonly kind: 'context'; readonly example: string };

export const contextKind: Kind<ContextField, undefined> = {
  make: undefined,
  reduce: (_, value) => (typeof value === 'string' ? value : undefined),
  origin: 'made',
  // It has the form of its example: a UUID, or a version.
  admit: ({ example }, sent) =>
    uuidIn(example) ? uuidIn(sent) : semanticVersion(typeof sent === 'string' ? sent : ''),
  publishedAs: 'label',
  example: (field) => field.example,
  describe: () => 'set by askfirst',
  size: () => 0n,
};
