import { catalogOf } from './catalog.js';
import { releaseOf } from './kinds/version.js';
import type { CheckedOptions } from './options.js';
import type { Catalog } from './spec.js';
import { countedCatalog } from './summary/catalog.js';

/**
 * The validated description of everything that the tool can send. The client, the receiver and the report all use it.
 */
export interface Declaration {
  readonly options: CheckedOptions;
  readonly name: string;
  /** The tool's version as it is sent: without build metadata, or a pre-release tag that could hold a person's name. */
  readonly version: string;
  readonly catalog: Catalog;
  /** The install ID's lifetime in days, or `undefined` if events carry no persistent ID. */
  readonly rotateDays: number | undefined;
  /** Whether events carry the trace in `TRACEPARENT`. */
  readonly joinTrace: boolean;
}

/** Builds the tool's telemetry schema from validated options. Throws in anonymous mode if a field cannot be counted. */
export function declarationOf(options: CheckedOptions, joinTrace: boolean): Declaration {
  const { name, version, anonymous, identity = { rotateDays: 90 } } = options;
  // The map of event definitions is built lazily, except in anonymous mode, where building it also validates it.
  let catalog: Catalog | undefined = anonymous && countedCatalog(catalogOf(options), options);
  return {
    options,
    name,
    get version() {
      return releaseOf(version);
    },
    get catalog() {
      catalog ??= catalogOf(options);
      return catalog;
    },
    rotateDays: anonymous || identity === 'none' ? undefined : identity.rotateDays,
    joinTrace: !anonymous && joinTrace,
  };
}
