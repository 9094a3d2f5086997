import { withoutDashes } from '../declaration/flags.js';
import { own } from '../platform/json.js';
import { type Names, typedFlags } from './words.js';

/** The declared name of a flag that was typed as `typed`, if it has one. */
export function flagNamed(typed: string, { flags = [], aliases }: Names): string | undefined {
  const name = withoutDashes(own(aliases, typed) ?? typed);
  return flags.some((flag) => withoutDashes(flag) === name) ? name : undefined;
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
