import { commandIn, spellingsOf } from '../arguments/commands.js';
import type { Names } from '../arguments/words.js';
import { mayBeValue, operandCandidates, wordsOf } from '../arguments/words.js';
import { isFlag } from '../declaration/flags.js';
import { own } from '../platform/json.js';
import { SUBCOMMANDS, SYNONYMS } from './subcommands/all.js';

const OUR_FLAGS = ['--json', '--help', '-h'];

/**
 * Returns the first word after index `place` that is not a flag. `--disable` counts as a word, since it means `off`.
 */
function wordAfter(words: readonly string[], place: number): string | undefined {
  let at = place + 1;
  while (isFlag(words[at] ?? '') && !own(SYNONYMS, words[at] ?? '')) at++;
  return words[at];
}

/**
 * Returns the arguments for the `telemetry` subcommand if `argv` runs it, possibly after leading flags. The word could
 * also be a flag's value, so what follows it must be one of askfirst's subcommands and not a command of the tool.
 */
export function subcommandIn(argv: readonly string[], names: Names): string[] | undefined {
  const words = wordsOf(argv);
  const hostsWords = [...spellingsOf(names).keys()].map((spelling) => spelling.split(' ')[0]);
  let followsCommand = false;
  const at = operandCandidates(words, 0).find((place) => {
    if (words[place] !== 'telemetry') return false;
    const next = wordAfter(words, place);
    const meaning = next && (own(SYNONYMS, next) ?? next);
    const isValue = mayBeValue(words, place);
    // With nothing after it, `telemetry` after a flag is more likely that flag's value, as in `--output telemetry`.
    const isOurs = meaning
      ? (meaning === 'help' || Object.hasOwn(SUBCOMMANDS, meaning)) && !(isValue && hostsWords.includes(next))
      : !isValue && words.slice(place + 1).every((word) => OUR_FLAGS.includes(word));
    // Always honour `telemetry off`, even if an earlier flag value looks like one of the tool's own commands.
    if (!isOurs || meaning === 'off') return isOurs;
    followsCommand ||= commandIn(words.slice(0, place), names) !== undefined;
    return !followsCommand;
  });
  if (at === undefined) return undefined;
  return [...words.slice(0, at).filter((word) => OUR_FLAGS.includes(word)), ...argv.slice(at + 1)];
}
