// Reads a command line without knowing which argument parser the tool uses.
import { isFlag, withoutDashes } from '../declaration/flags.js';

/** The commands, flags and aliases that the tool has declared. */
export interface Names {
  readonly commands?: readonly string[];
  readonly flags?: readonly string[];
  readonly flagValues?: Readonly<Record<string, readonly string[]>>;
  readonly aliases?: Readonly<Record<string, string>>;
}

/** Returns the arguments before `--`, which are the ones that a parser interprets. */
export function wordsOf(argv: readonly unknown[]): string[] {
  return argv.slice(0, argv.includes('--') ? argv.indexOf('--') : undefined).map(String);
}

/** Returns each flag in `words` without its value. `--x=false` is normalised to `--no-x`. */
export function typedFlags(words: readonly string[]): string[] {
  return words
    .filter(isFlag)
    .map((word) => (/^[^=]+=false$/.test(word) ? `--no-${withoutDashes(word)}` : word).replace(/=.*/s, ''));
}

/** Returns true if the argument at index `at` could be the value of the flag before it. */
export function mayBeValue(words: readonly string[], at: number): boolean {
  const before = words[at - 1] ?? '';
  return isFlag(before) && !before.includes('=') && !before.startsWith('--no-');
}

/**
 * Returns the candidate indexes of the first positional argument at or after `from`. There can be several, because a
 * word after a flag may be that flag's value.
 */
export function operandCandidates(words: readonly string[], from: number): number[] {
  const places: number[] = [];
  for (let at = from; at < words.length; at++) {
    if (isFlag(words[at] ?? '')) continue;
    places.push(at);
    if (!mayBeValue(words, at)) break;
  }
  return places;
}
