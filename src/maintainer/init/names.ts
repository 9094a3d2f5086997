// Turns a tool's parsed help into the `commands`, `flags`, `flagValues` and `aliases` options of `createTelemetry`, and
// finds what existing options lack.
import { spellingsOf } from '../../arguments/commands.js';
import { flagNamed } from '../../arguments/flags.js';
import type { Names } from '../../arguments/words.js';
import { createAliasCheck, prefixesOf } from '../../declaration/check-aliases.js';
import { allFlags, asTyped, withoutDashes } from '../../declaration/flags.js';
import { ensure } from '../../platform/maps.js';
import type { ListedFlag } from './help-flags.js';
import type { Listing } from './read-help.js';

/** The names to declare. */
export interface FoundNames extends Required<Names> {
  /** The spellings, such as `-p`, that mean another flag in each command. Each is declared as a flag of its own. */
  readonly ambiguous: readonly string[];
}

/** Returns the name under which a flag is reported: its first long spelling, unless that abbreviates another. */
function nameOf({ spellings }: ListedFlag): string {
  const names = spellings.map(withoutDashes);
  const long =
    spellings.find((spelling) => /^--.{4}/.test(spelling)) ?? spellings.find((spelling) => /^--../.test(spelling));
  return long ? withoutDashes(long) : (names.find((name) => name.length > 1) ?? names[0] ?? '');
}

/** Returns, for each spelling of a flag, the names of all flags that it is listed for. */
function meaningsOf(flags: readonly ListedFlag[]): Map<string, Set<string>> {
  const meanings = new Map<string, Set<string>>();
  for (const flag of flags) {
    for (const spelling of flag.spellings) ensure(meanings, spelling, () => new Set()).add(nameOf(flag));
  }
  return meanings;
}

/** Returns the commands, flags, values and aliases to declare for the tool `toolName`. */
export function namesOf(listing: Listing, toolName: string): FoundNames {
  // oclif lists each alias as a command too.
  const commandAliases = new Set(
    listing.commands.flatMap(({ name, aliases }) => aliases.filter((each) => each !== name)),
  );
  const listed = listing.commands.map(({ name }) => name || toolName).filter((name) => !commandAliases.has(name));
  const commands = listed.length > 0 ? [...new Set(listed)] : [toolName];

  const meanings = [...meaningsOf(listing.flags)];
  const ambiguous = meanings.filter(([, names]) => names.size > 1).map(([spelling]) => spelling);
  const flags = [...new Set([...listing.flags.map(nameOf), ...ambiguous.map(withoutDashes)])];

  const values = new Map<string, string[]>();
  for (const flag of listing.flags.filter((each) => each.values.length > 0))
    values.set(nameOf(flag), [...new Set([...(values.get(nameOf(flag)) ?? []), ...flag.values])]);

  const faultOf = createAliasCheck({ commands, flags });
  const aliases = [
    ...listing.commands.flatMap(({ name, aliases: others }) => others.map((alias) => [alias, name] as const)),
    ...meanings.flatMap(([spelling, [name = '', ...others]]) => (others.length > 0 ? [] : [[spelling, name] as const])),
  ].filter(([alias, name]) => alias !== asTyped(name) && alias !== name && !faultOf(alias, name));

  return { commands, flags, flagValues: Object.fromEntries(values), aliases: Object.fromEntries(aliases), ambiguous };
}

/** Returns each command and flag, as it is typed, that the help lists and that a run would not record under `declared`. */
export function undeclaredIn(listing: Listing, declared: Names): string[] {
  // A group such as `db` needs no declaration of its own if `db migrate` has one.
  const spellings = [...spellingsOf(declared).keys()].map((spelling) => spelling.replaceAll(':', ' '));
  const knownCommands = new Set(spellings.flatMap(prefixesOf));
  const commands = listing.commands
    .flatMap(({ name, aliases }) => [name, ...aliases])
    .filter((command) => command !== '' && !knownCommands.has(command.replaceAll(':', ' ')));

  const knownFlags = { ...declared, flags: allFlags(declared) };
  // No alias can stand for a letter with several meanings, so only a parser can record it under the right name.
  const flags = [...meaningsOf(listing.flags)]
    .filter(([spelling, names]) => (names.size === 1 || spelling.startsWith('--')) && !flagNamed(spelling, knownFlags))
    .map(([spelling]) => spelling);
  return [...new Set([...commands, ...flags])];
}
