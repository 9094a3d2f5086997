import { prefixesOf } from '../declaration/check-aliases.js';
import { isFlag } from '../declaration/flags.js';
import { ensure } from '../platform/maps.js';
import { type Names, operandCandidates } from './words.js';

/** Returns a map from every way to type a command, including aliases, to its declared name. */
export function spellingsOf({ commands = [], aliases = {} }: Names): Map<string, string> {
  const spellings = new Map<string, string>();
  const beginningWith = new Map<string, [spelling: string, command: string][]>();
  function add(spelling: string, command: string): void {
    if (spellings.has(spelling)) return;
    spellings.set(spelling, command);
    for (const beginning of prefixesOf(spelling)) ensure(beginningWith, beginning, () => []).push([spelling, command]);
  }
  for (const command of commands) add(command, command);
  // Expand aliases of longer commands first, so that `d` for `db` also applies to the alias `db m` for `db migrate`.
  const ordered = Object.entries(aliases).sort(([, a], [, b]) => b.length - a.length);
  for (const [alias, target] of ordered.filter(([spelling]) => !isFlag(spelling))) {
    const found = [...(beginningWith.get(target) ?? [])];
    for (const [spelling, command] of found) add(alias + spelling.slice(target.length), command);
  }
  // oclif accepts `db:migrate` for `db migrate`, and uses that form as the command's ID.
  for (const [spelling, command] of [...spellings]) add(spelling.replaceAll(' ', ':'), command);
  return spellings;
}

/**
 * Returns the index in `words` where the command words `parts` start, if they are the next positional arguments at or
 * after `from`.
 */
function startOf(parts: readonly string[], words: readonly string[], from: number): number | undefined {
  const [first, ...rest] = parts;
  const places = operandCandidates(words, from).filter((at) => words[at] === first);
  // Each word after a flag may be that flag's value or the command. Try only the first and last such position, which
  // keeps the time linear and misses no match.
  const ends = places.length > 2 ? [...places.slice(0, 1), ...places.slice(-1)] : places;
  return ends.find((at) => rest.length === 0 || startOf(rest, words, at + 1) !== undefined);
}

/**
 * Returns the command spelling that matches the leading positional arguments. The earliest match wins, then the
 * longest.
 */
export function findSpelling(words: readonly string[], spellings: Iterable<string>): string | undefined {
  const found = [...spellings].flatMap((spelling) => {
    const parts = spelling.split(' ');
    const start = words.includes(parts[0] ?? '') ? startOf(parts, words, 0) : undefined;
    return start === undefined ? [] : [{ spelling, start, length: parts.length }];
  });
  return found.sort((a, b) => a.start - b.start || b.length - a.length)[0]?.spelling;
}

/** Returns the declared name of the command in the arguments `words`, or `undefined` if there is none. */
export function commandIn(words: readonly string[], names: Names): string | undefined {
  const spellings = spellingsOf(names);
  return spellings.get(findSpelling(words, spellings.keys()) ?? '');
}
