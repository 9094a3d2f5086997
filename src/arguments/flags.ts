import { allFlags, withoutDashes } from '../declaration/flags.js';
import { own } from '../platform/json.js';
import { type Names, typedFlags } from './words.js';

const CAMEL_CASE_BOUNDARY = /(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g;

/**
 * Converts `forceClean` to `force-clean`. A name that is not camelCase keeps its case, since `-V` differs from `-v`.
 */
export function inKebabCase(name: string): string {
  const parted = name.replace(CAMEL_CASE_BOUNDARY, '-');
  return parted === name ? name : parted.toLowerCase();
}

/** Returns the entry of `names` that equals `typed`, or else matches it when both are converted to kebab-case. */
export function matchOf(typed: string, names: readonly string[]): string | undefined {
  if (names.includes(typed)) return typed;
  const wanted = inKebabCase(typed);
  return /\w-\w/.test(wanted) ? names.find((name) => inKebabCase(name) === wanted) : undefined;
}

/**
 * Returns the declared name of a flag as the user typed it, resolving aliases, or `undefined` if it is not declared.
 */
export function flagNamed(typed: string, { flags = [], aliases = {} }: Names): string | undefined {
  const declared = flags.map(withoutDashes);
  const name = withoutDashes(own(aliases, typed) ?? typed);
  if (declared.includes(name)) return name;
  const alias = matchOf(typed, Object.keys(aliases));
  return matchOf(alias === undefined ? name : withoutDashes(aliases[alias] ?? ''), declared);
}

/**
 * Returns the declared names of grouped short flags such as `-pw`. Returns `undefined` unless every letter is declared,
 * since the group could also be one flag with its value.
 */
export function flagsOfGroup(typed: string, names: Names): string[] | undefined {
  const group = [...typed.slice(1)].map((letter) => flagNamed(`-${letter}`, names));
  return group.every((name) => name !== undefined) ? group : undefined;
}

/** Returns the declared flags that one argument stands for. */
function flagsOfWord(typed: string, names: Names): string[] {
  if (typed.startsWith('--') || own(names.aliases, typed)) {
    // `--proxy.secure` and `--no-proxy.secure` set a key of the option `proxy`.
    const option = /^--(?:no-)?([^.]+)\./.exec(typed)?.[1];
    const name = flagNamed(typed, names) ?? (option && flagNamed(`--${option}`, names));
    return name ? [name] : [];
  }
  // A non-letter after a short flag starts the flag's value, as in `-p8080` and `-c-1`.
  return flagsOfGroup(typed, names) ?? flagsOfGroup(typed.replace(/^(-[a-z])[^a-z].*/is, '$1'), names) ?? [];
}

/** Returns the names of the declared flags among the arguments `words`. */
export function flagsIn(words: readonly string[], names: Names): string[] {
  return [...new Set(typedFlags(words))].flatMap((typed) => flagsOfWord(typed, names));
}

/**
 * Returns the undeclared flags in `words`, without their values. For grouped short flags, only the first undeclared
 * letter is returned.
 */
export function undeclaredFlagsIn(words: readonly string[], names: Names): string[] {
  const all = { ...names, flags: allFlags(names) };
  const isUndeclared = (typed: string): boolean => flagsOfWord(typed, all).length === 0;
  const named = typedFlags(words)
    .filter(isUndeclared)
    .flatMap((typed) => {
      if (typed.startsWith('--')) return typed;
      const letters = [...typed.slice(1)].map((letter) => `-${letter}`);
      // If the first letter is a flag in `flagValues`, the remaining letters are its value and not more flags.
      const first = flagNamed(letters[0] ?? '', { ...names, flags: Object.keys(names.flagValues ?? {}) });
      return first ? [] : (letters.find(isUndeclared) ?? []);
    });
  return [...new Set(named)];
}
