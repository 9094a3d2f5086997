// Command lines that only ask about the tool: for help, its version, or shell completion.
import { findSpelling, spellingsOf } from './commands.js';
import { flagNamed } from './flags.js';
import type { Names } from './words.js';

const COMPLETION_COMMANDS = ['completion', 'completions', 'autocomplete', '__complete', '__completeNoDesc'];
const COMPLETION_FLAGS = ['--get-yargs-completions', '--compgen', '--compbash', '--compzsh', '--compfish'];

/** True if `words` look like those of shell completion, whatever the host has declared. */
export function looksLikeCompletion(words: readonly string[]): boolean {
  return COMPLETION_COMMANDS.includes(words[0] ?? '') || words.some((word) => COMPLETION_FLAGS.includes(word));
}

/** True if `words` are such a line. A word that the host has declared means what the host says. */
export function isNoRun(words: readonly string[], names: Names): boolean {
  // Among other arguments, `-v` is as likely to mean "verbose".
  const flags = ['--help', '-h', '--version', ...COMPLETION_FLAGS, ...(words.length === 1 ? ['-v', '-V'] : [])];
  if (words.some((word) => flags.includes(word) && !flagNamed(word, names))) return true;

  const declared = spellingsOf(names);
  const helpOnGroups = [...declared.keys()].map((spelling) => spelling.replace(/\S+$/, 'help'));
  const found = findSpelling(words, [...declared.keys(), 'help', ...helpOnGroups, ...COMPLETION_COMMANDS]);
  return found !== undefined && !declared.has(found);
}
