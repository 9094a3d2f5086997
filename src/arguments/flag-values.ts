// Extracts the values of the flags declared in `flagValues`. A value outside that allowlist is replaced by `other`
// here, so it is never stored.
import { allFlags, isFlag, withoutDashes } from '../declaration/flags.js';
import { ensure } from '../platform/maps.js';
import { flagNamed, flagsOfGroup, matchOf } from './flags.js';
import type { Names } from './words.js';

/** Maps each flag that was given a value to its `flag=value` strings, as in `template=vue`. */
export type FlagValues = ReadonlyMap<string, readonly string[]>;

/** A flag declared in `flagValues`, with the allowlist of values that may be sent. */
export interface ValuedFlag {
  readonly name: string;
  readonly listed: readonly string[];
}

const withValuedFlags = (names: Names): Names => ({ ...names, flags: allFlags(names) });

/** Looks up a typed flag among those whose values may be reported, allowing for aliases, camelCase and kebab-case. */
export function valuedFlag(typed: string, names: Names): ValuedFlag | undefined {
  const declared = names.flagValues && flagNamed(typed, withValuedFlags(names));
  if (!declared) return undefined;
  const valued = Object.entries(names.flagValues).map(([flag, listed]) => ({ name: withoutDashes(flag), listed }));
  const otherFlags = new Set(names.flags?.map(withoutDashes).filter((flag) => flag !== declared));
  const candidates = valued.map(({ name }) => name).filter((name) => !otherFlags.has(name));
  const match = matchOf(declared, candidates);
  return valued.find(({ name }) => name === match);
}

/** Looks up the last flag of a group, such as the `t` of `-vt`, among the flags whose values may be reported. */
function valuedFlagOfGroup(typed: string, names: Names): ValuedFlag | undefined {
  if (typed.startsWith('--') || !flagsOfGroup(typed, withValuedFlags(names))) return undefined;
  return valuedFlag(`-${[...typed].at(-1)}`, names);
}

/** Returns `flag=value`, or `flag=other` if the value is not allowlisted. Parsers may pass a number or a boolean. */
export function labelOf({ name, listed }: ValuedFlag, value: unknown): string {
  const text = ['string', 'number', 'boolean'].includes(typeof value) ? String(value) : '';
  return `${name}=${listed.includes(text) ? text : 'other'}`;
}

/** Parses `word` as a flag with a value, in the forms `--template vue`, `--template=vue`, `-t vue` and `-tvue`. */
function valueAt(word: string, next: string | undefined, names: Names): [ValuedFlag, string] | undefined {
  const [, typed = word, joined] = /^([^=]+)=(.*)$/s.exec(word) ?? [];
  const flag = valuedFlag(typed, names) ?? valuedFlagOfGroup(typed, names);
  if (flag) {
    const value = joined ?? (next !== undefined && (!isFlag(next) || flag.listed.includes(next)) ? next : undefined);
    return value === undefined ? undefined : [flag, value];
  }
  // `-tv` could also be two flags, so an attached value counts only if it is allowlisted.
  const short = word.startsWith('--') ? undefined : valuedFlag(word.slice(0, 2), names);
  return short?.listed.includes(word.slice(2)) ? [short, word.slice(2)] : undefined;
}

/** Returns the values that the arguments `words` give to the flags declared in `flagValues`. */
export function flagValuesIn(words: readonly string[], names: Names): FlagValues {
  const values = new Map<string, string[]>();
  if (!names.flagValues) return values;
  for (const [at, word] of words.entries()) {
    const found = isFlag(word) && valueAt(word, words[at + 1], names);
    if (found) ensure(values, found[0].name, () => []).push(labelOf(...found));
  }
  return values;
}
