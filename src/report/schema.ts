import type { Declaration } from '../declaration/declaration.js';
import type { FieldShape } from '../declaration/kinds/index.js';
import { kindOf } from '../declaration/kinds/index.js';
import type { Kind } from '../declaration/kinds/kind.js';
import { maxOf } from '../declaration/kinds/list-of.js';
import { NODE_CODES } from '../declaration/node-codes.js';
import type { CheckedOptions } from '../declaration/options.js';
import { releaseIn } from './read/values.js';

/** A declared field, as far as the report needs it. */
export interface SchemaField {
  readonly kind: Kind<FieldShape>;
  readonly description?: string;
  /** Every value that it can be counted under, if that is a closed list. */
  readonly labels?: readonly string[];
  /** The host declared it, and askfirst did not. */
  readonly isOwn?: boolean;
  /** Of a list, the most members that it holds. */
  readonly max?: number;
  /** The label itself if the host could have sent it, and otherwise `other`. */
  admit(label: string): string;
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
  readonly options: CheckedOptions;
  readonly catalog: ReadonlyMap<string, SchemaEvent>;
}

const isBucket = (label: string): boolean =>
  /^(below_0|\d{1,16}(ms|[smk])?(_(\d{1,16}(ms|[smk])?|plus))?)$/.test(label);

function fieldOf(shape: FieldShape, isOwn: boolean): SchemaField {
  const kind = kindOf(shape);
  const labels = kind.labels?.(shape);
  const known = new Set(labels);
  function admit(label: string): string {
    // An earlier release may have had other ranges.
    if (known.has(label) || (kind.labelsAre === 'ranges' && isBucket(label))) return label;
    if (kind.openLabels?.pattern.test(label)) return label;
    const sent = kind.admit(shape, kind.isList ? [label] : label, { nodeCodes: NODE_CODES });
    return String([sent].flat()[0] ?? 'other');
  }
  return {
    kind,
    description: shape.description,
    labels,
    isOwn,
    max: 'item' in shape ? maxOf(shape) : undefined,
    admit,
  };
}

/** What the report needs of a declaration. */
export function schemaOf({ name, version, catalog, options }: Declaration): Schema {
  const events = [...catalog].map(([event, spec]): [string, SchemaEvent] => {
    const given = options.events?.[event];
    const fields = Object.entries(spec.fields).map(([field, shape]) => {
      const isOwn = Object.hasOwn(given?.fields ?? {}, field);
      return [field, fieldOf(shape, isOwn)];
    });
    // Summaries may have come from a version that was anonymous, even if this one is not.
    return [event, { by: given?.by, ...spec, fields: Object.fromEntries(fields), isOwn: spec.source === 'host' }];
  });
  return { name, version: releaseIn(version) ?? version, options, catalog: new Map(events) };
}
