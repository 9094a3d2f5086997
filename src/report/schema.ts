import type { Declaration } from '../declaration/declaration.js';
import type { FieldShape } from '../declaration/kinds/index.js';
import { kindOf } from '../declaration/kinds/index.js';
import type { Kind } from '../declaration/kinds/kind.js';

/** A declared field, as far as the report needs it. */
export interface SchemaField {
  readonly kind: Kind<FieldShape>;
  readonly description?: string;
  /** Every value that it can be counted under, if that is a closed list. */
  readonly labels?: readonly string[];
  /** The host declared it, and askfirst did not. */
  readonly isOwn?: boolean;
}

/** A declared event, as far as the report needs it. */
export interface SchemaEvent {
  readonly purpose: string;
  readonly sample: number;
  readonly by?: string;
  readonly fields: Readonly<Record<string, SchemaField>>;
  readonly isOwn?: boolean;
}

/** The host's name and its events. */
export interface Schema {
  readonly name: string;
  readonly version: string;
  readonly catalog: ReadonlyMap<string, SchemaEvent>;
}

/** What the report needs of a declaration. */
export function schemaOf({ name, version, catalog, options }: Declaration): Schema {
  const events = [...catalog].map(([event, spec]): [string, SchemaEvent] => {
    const given = options.events?.[event];
    const fields = Object.entries(spec.fields).map(([field, shape]) => {
      const isOwn = Object.hasOwn(given?.fields ?? {}, field);
      const kind = kindOf(shape);
      return [field, { kind, description: shape.description, labels: kind.labels?.(shape), isOwn }];
    });
    // Summaries may have come from a version that was anonymous, even if this one is not.
    return [event, { by: given?.by, ...spec, fields: Object.fromEntries(fields), isOwn: spec.source === 'host' }];
  });
  return { name, version, catalog: new Map(events) };
}
