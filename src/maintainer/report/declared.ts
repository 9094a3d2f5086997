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
  readonly fields: Readonly<Record<string, DeclaredField>>;
}

/** The host's name and its events. */
export interface Declared {
  readonly name: string;
  readonly catalog: ReadonlyMap<string, DeclaredEvent>;
}

/** Imports the module of `--declaration`. */
export async function loadDeclared(file: string): Promise<Declared> {
  const { name, catalog } = await loadSettings(file);
  return { name, catalog };
}
