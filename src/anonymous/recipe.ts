import type { Declaration } from '../declaration/declaration.js';
import type { Catalog } from '../declaration/spec.js';
import { runtimeOf } from '../environment/probes.js';
import type { Every } from './periods.js';

/** The settings from which the tool's anonymous summaries are built. */
export interface SummaryRecipe {
  readonly catalog: Catalog;
  readonly version: string;
  readonly runtime: readonly [name: string, major: number];
  readonly every: Every;
  readonly epsilon: number | undefined;
}

/** Returns the settings for building summaries in this process, or `undefined` if the tool is not in anonymous mode. */
export function recipeOf({ options, catalog, version }: Declaration): SummaryRecipe | undefined {
  if (!options.anonymous) return undefined;
  const { every = 'week', epsilon } = options.anonymous;
  return { catalog, version, runtime: runtimeOf(process.versions), every, epsilon };
}
