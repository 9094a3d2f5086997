import { withoutDashes } from '../declaration/flags.js';
import { own } from '../platform/json.js';
import { type Names, typedFlags } from './words.js';

const HUMP = /(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g;

/** `force-clean` for `forceClean`. A name with no hump keeps its case, since `-V` is not `-v`. */
function inKebabCase(name: string): string {
  const parted = name.replace(HUMP, '-');
  return parted === name ? name : parted.toLowerCase();
}

/** The one of `names` that is `typed`, or failing that its other spelling. */
export function matchOf(typed: string, names: readonly string[]): string | undefined {
  if (names.includes(typed)) return typed;
  const wanted = inKebabCase(typed);
  return /\w-\w/.test(wanted) ? names.find((name) => inKebabCase(name) === wanted) : undefined;
}

/** The declared name of a flag that was typed as `typed`, if it is one of the `flags`. */
export function flagNamed(typed: string, { flags = [], aliases = {} }: Names): string | undefined {
  const declared = flags.map(withoutDashes);
  const name = withoutDashes(own(aliases, typed) ?? typed);
  if (declared.includes(name)) return name;
  const alias = matchOf(typed, Object.keys(aliases));
  return matchOf(alias === undefined ? name : withoutDashes(aliases[alias] ?? ''), declared);
}

/** The declared flags in `words`. */
export function flagsIn(words: readonly string[], names: Names): string[] {
  return typedFlags(words).flatMap((typed) => {
    if (typed.startsWith('--') || own(names.aliases, typed)) return flagNamed(typed, names) ?? [];
    // `-pw` may be two flags or one with its value, so it counts only if each letter is a declared flag.
    const group = [...typed.slice(1)].map((letter) => flagNamed(`-${letter}`, names));
    if (group.every((name) => name !== undefined)) return group;
    const hasNumberAsValue = /^-[a-z]\d+$/i.test(typed);
    return (hasNumberAsValue && group[0]) || [];
  });
}
