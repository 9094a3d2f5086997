import type { Declaration } from '../declaration/declaration.js';
import type { FieldShape } from '../declaration/kinds/index.js';
import { kindOf } from '../declaration/kinds/index.js';
import type { Kind } from '../declaration/kinds/kind.js';
import { maxOf } from '../declaration/kinds/list-of.js';
import { NODE_CODES } from '../declaration/node-codes.js';
import type { CheckedOptions } from '../declaration/options.js';
import { releaseIn } from './read/values.js';

/** The parts of a declared field's definition that the report uses. */
export interface SchemaField {
  readonly kind: Kind<FieldShape>;
  readonly description?: string;
  /** All values that the field can be counted under, if they form a fixed list. */
  readonly labels?: readonly string[];
  /** True if the maintainer declared the field, and false if it is built into askfirst. */
  readonly isOwn?: boolean;
  /** For a list field, the maximum number of items. */
  readonly max?: number;
  /**
   * Returns a received value unchanged if the tool could have sent it, and otherwise its replacement, usually `other`.
   */
  admit(label: string): string;
}

/** The parts of a declared event's definition that the report uses. */
export interface SchemaEvent {
  readonly purpose: string;
  readonly sample: number;
  readonly by?: string;
  readonly fields: Readonly<Record<string, SchemaField>>;
  readonly isOwn?: boolean;
}

/** The parts of a tool's telemetry configuration that the report uses: name, version, options and events. */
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
    // Any well-formed bucket name is accepted, because an earlier release may have used other ranges.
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

/** Converts a tool's telemetry configuration, with its events and fields, to the form that the report uses. */
export function schemaOf({ name, version, catalog, options }: Declaration): Schema {
  const events = [...catalog].map(([event, spec]): [string, SchemaEvent] => {
    const given = options.events?.[event];
    const fields = Object.entries(spec.fields).map(([field, shape]) => {
      const isOwn = Object.hasOwn(given?.fields ?? {}, field);
      return [field, fieldOf(shape, isOwn)];
    });
    // Keep the option `by`, the field by which summaries split an event, even if this release sends no summaries,
    // because an earlier one may have.
    return [event, { by: given?.by, ...spec, fields: Object.fromEntries(fields), isOwn: spec.source === 'host' }];
  });
  return { name, version: releaseIn(version) ?? version, options, catalog: new Map(events) };
}
