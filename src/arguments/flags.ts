import { allFlags, withoutDashes } from '../declaration/flags.js';
import { own } from '../platform/json.js';
import { type Names, typedFlags } from './words.js';

const HUMP = /(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g;

/** `force-clean` for `forceClean`. A name with no hump keeps its case, since `-V` is not `-v`. */
export function inKebabCase(name: string): string {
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

/** The flags of a group such as `-pw`. That may also be one flag with its value, so each letter must be declared. */
export function flagsOfGroup(typed: string, names: Names): string[] | undefined {
  const group = [...typed.slice(1)].map((letter) => flagNamed(`-${letter}`, names));
  return group.every((name) => name !== undefined) ? group : undefined;
}

/** The declared flags that one word stands for. */
function flagsOfWord(typed: string, names: Names): string[] {
  if (typed.startsWith('--') || own(names.aliases, typed)) {
    // `--proxy.secure` and `--no-proxy.secure` set a key of the option `proxy`.
    const option = /^--(?:no-)?([^.]+)\./.exec(typed)?.[1];
    const name = flagNamed(typed, names) ?? (option && flagNamed(`--${option}`, names));
    return name ? [name] : [];
  }
  // What follows a letter and is no letter itself is its value, as in `-p8080` and `-c-1`.
  return flagsOfGroup(typed, names) ?? flagsOfGroup(typed.replace(/^(-[a-z])[^a-z].*/is, '$1'), names) ?? [];
}

/** The declared flags in `words`. */
export function flagsIn(words: readonly string[], names: Names): string[] {
  return [...new Set(typedFlags(words))].flatMap((typed) => flagsOfWord(typed, names));
}

/** The flags in `words` that are not declared, without their values. Of a group, it gives the first such letter. */
export function undeclaredFlagsIn(words: readonly string[], names: Names): string[] {
  const all = { ...names, flags: allFlags(names) };
  const isUndeclared = (typed: string): boolean => flagsOfWord(typed, all).length === 0;
  const named = typedFlags(words)
    .filter(isUndeclared)
    .flatMap((typed) => {
      if (typed.startsWith('--')) return typed;
      const letters = [...typed.slice(1)].map((letter) => `-${letter}`);
      // What follows a flag with listed values is its value.
      const first = flagNamed(letters[0] ?? '', { ...names, flags: Object.keys(names.flagValues ?? {}) });
      return first ? [] : (letters.find(isUndeclared) ?? []);
    });
  return [...new Set(named)];
}
