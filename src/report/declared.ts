import { loadSettings } from '../maintainer/declaration.js';

/** A declared field, as far as the report needs it. */
export interface DeclaredField {
  readonly kind: string;
  readonly item?: DeclaredField;
  readonly description?: string;
  /** Every value that it can be counted under, if that is a closed list. */
  readonly labels?: readonly string[];
  /** The host declared it, and askfirst did not. */
  readonly isOwn?: boolean;
}

/** A declared event, as far as the report needs it. */
export interface DeclaredEvent {
  readonly purpose: string;
  readonly sample: number;
  readonly by?: string;
  readonly fields: Readonly<Record<string, DeclaredField>>;
  readonly isOwn?: boolean;
}

/** The host's name and its events. */
export interface Declared {
  readonly name: string;
  readonly catalog: ReadonlyMap<string, DeclaredEvent>;
}

/** Imports the module of `--declaration`. */
export async function loadDeclared(file: string): Promise<Declared> {
  const { name, catalog, options } = await loadSettings(file);
  const events = [...catalog].map(([event, spec]): [string, DeclaredEvent] => {
    const given = options.events?.[event];
    const fields = Object.entries(spec.fields).map(([field, shape]) => {
      const isOwn = Object.hasOwn(given?.fields ?? {}, field);
      return [field, { ...shape, labels: spec.kindOf(shape).labels?.(shape), isOwn }];
    });
    // Summaries may have come from a version that was anonymous, even if this one is not.
    return [event, { by: given?.by, ...spec, fields: Object.fromEntries(fields), isOwn: spec.source === 'host' }];
  });
  return { name, catalog: new Map(events) };
}
