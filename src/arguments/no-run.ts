// Detects command lines that are not recorded as runs: requests for help, the version or shell completion.
import { findSpelling, spellingsOf } from './commands.js';
import { flagNamed } from './flags.js';
import type { Names } from './words.js';

const COMPLETION_COMMANDS = ['completion', 'completions', 'autocomplete', '__complete', '__completeNoDesc'];
const COMPLETION_FLAGS = ['--get-yargs-completions', '--compgen', '--compbash', '--compzsh', '--compfish'];

/** Returns true if the arguments look like a shell completion request, whatever the tool has declared. */
export function looksLikeCompletion(words: readonly string[]): boolean {
  return COMPLETION_COMMANDS.includes(words[0] ?? '') || words.some((word) => COMPLETION_FLAGS.includes(word));
}

/**
 * Returns true if the arguments only ask for help, the version or shell completion. A flag or command that the tool has
 * declared does not count as such a request.
 */
export function isNoRun(words: readonly string[], names: Names): boolean {
  // `-v` means "version" only when it is the sole argument. Otherwise it may well mean "verbose".
  const flags = ['--help', '-h', '--version', ...COMPLETION_FLAGS, ...(words.length === 1 ? ['-v', '-V'] : [])];
  if (words.some((word) => flags.includes(word) && !flagNamed(word, names))) return true;

  const declared = spellingsOf(names);
  const helpOnGroups = [...declared.keys()].map((spelling) => spelling.replace(/\S+$/, 'help'));
  const found = findSpelling(words, [...declared.keys(), 'help', ...helpOnGroups, ...COMPLETION_COMMANDS]);
  return found !== undefined && !declared.has(found);
}
