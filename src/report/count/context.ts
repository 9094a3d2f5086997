// Extracts the release, operating system, runtime and environment from the properties of an event or summary.
import { ENV_MARKERS } from '../../declaration/context.js';
import { asText, booleanIn, numberIn, objectIn, releaseIn } from '../read/values.js';
import type { Dictionary, Trait } from './dictionary.js';
import { mayShow, RARE } from './labels.js';

/** The property that marks an install's first summary in a calendar month. */
export const FIRST_IN_MONTH = 'first_in_month';

/** The property of a `release_first_run` event that is true for a new install, and false after an upgrade. */
export const NEWCOMER = 'newcomer';

const PLAIN_KEYS = ['os', 'arch', 'runtime', 'runtime_major', 'env_kind', 'install_age'];
/** The names of all properties that describe the install, not the event. */
export const CONTEXT_KEYS: readonly string[] = ['app_version', ...PLAIN_KEYS, ...ENV_MARKERS];

/**
 * Returns a function that maps a received value of the property `key` to its interned key-value pair. Results are
 * cached only for values that stay unchanged, which bounds the cache.
 */
function traitFinder(dictionary: Dictionary, key: string, textOf: (sent: unknown) => string | undefined) {
  const known = new Map<unknown, Trait>();
  return (sent: unknown): Trait | undefined => {
    const found = known.get(sent);
    const text = found || sent === undefined ? undefined : textOf(sent);
    if (text === undefined) return found;
    const trait = dictionary.trait(key, mayShow(text, 'unknown') ? text : RARE);
    if (trait.value === String(sent)) known.set(typeof sent === 'string' ? trait.value : sent, trait);
    return trait;
  };
}

/** Reads the release and the install's context, such as its operating system, from an event's properties. */
export interface ContextReader {
  releaseOf(properties: Record<string, unknown>): Trait;
  contextOf(properties: Record<string, unknown>): Trait[];
}

/** Creates a reader of an event's release, operating system and runtime, which interns those values in `dictionary`. */
export function contextReader(dictionary: Dictionary): ContextReader {
  const findRelease = traitFinder(dictionary, 'app_version', releaseIn);
  const plain = PLAIN_KEYS.map((key) => {
    const textOf = (sent: unknown) => asText((key === 'runtime_major' && numberIn(sent)) || sent);
    return { key, find: traitFinder(dictionary, key, textOf) };
  });
  const markers = ENV_MARKERS.map((key) => ({
    key,
    find: traitFinder(dictionary, key, (sent) => booleanIn(sent)?.toString()),
  }));
  return {
    releaseOf: (properties) => findRelease(properties.app_version) ?? dictionary.trait('app_version', RARE),
    contextOf(properties) {
      const traits: Trait[] = [];
      const sentMarkers = objectIn(properties.env_markers);
      for (const { key, find } of plain) {
        const trait = find(properties[key]);
        if (trait) traits.push(trait);
      }
      for (const { key, find } of markers) {
        const trait = find(sentMarkers?.[key]);
        if (trait) traits.push(trait);
      }
      if (booleanIn(properties.first_in_month)) traits.push(dictionary.trait(FIRST_IN_MONTH, 'true'));
      return traits;
    },
  };
}
