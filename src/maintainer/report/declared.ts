import { loadSettings } from '../declaration.js';

/** A declared field, as far as the report needs it. */
export interface DeclaredField {
  readonly kind: string;
  readonly item?: DeclaredField;
  readonly description?: string;
}

/** A declared event, as far as the report needs it. */
export interface DeclaredEvent {
  readonly purpose: string;
  readonly sample: number;
  readonly by?: string;
  readonly fields: Readonly<Record<string, DeclaredField>>;
}

/** The host's name and its events. */
export interface Declared {
  readonly name: string;
  readonly catalog: ReadonlyMap<string, DeclaredEvent>;
}

/** Imports the module of `--declaration`. */
export async function loadDeclared(file: string): Promise<Declared> {
  const { name, catalog, options } = await loadSettings(file);
  // Summaries may have come from a version that was anonymous, even if this one is not.
  const specs = [...catalog].map(([event, spec]) => [event, { by: options.events?.[event]?.by, ...spec }] as const);
  return { name, catalog: new Map(specs) };
}
