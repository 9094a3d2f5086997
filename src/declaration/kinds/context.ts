import { uuidIn } from '../uuid.js';
import type { FieldOptions, Kind } from './kind.js';
import { semanticVersion } from './version.js';

/** A field whose value askfirst supplies, such as `run_id`. A tool cannot declare fields of this kind. */
export type ContextField = FieldOptions & { readonly kind: 'context'; readonly example: string };

/** How the fields that askfirst fills in, such as `run_id`, are sent and received. */
export const contextKind: Kind<ContextField, undefined> = {
  make: undefined,
  reduce: (_, value) => (typeof value === 'string' ? value : undefined),
  origin: 'made',
  // A received value must have the same form as the field's example: a UUID or a semantic version.
  admit: ({ example }, sent) =>
    uuidIn(example) ? uuidIn(sent) : semanticVersion(typeof sent === 'string' ? sent : ''),
  publishedAs: 'label',
  example: (field) => field.example,
  describe: () => 'set by askfirst',
  size: () => 0n,
};
