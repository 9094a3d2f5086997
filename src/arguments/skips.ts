import { asTyped } from '../declaration/flags.js';
import { own } from '../platform/json.js';
import { flagsIn, inKebabCase } from './flags.js';
import { looksLikeCompletion } from './no-run.js';
import { type Names, typedFlags, wordsOf } from './words.js';

const SKIP_PROMPT_FLAGS =
  `--json --help --version --ci --non-interactive --noninteractive --no-interactive --no-interaction
--no-input --no-prompt --no-confirm --noconfirm --no-tty --assume-yes --batch --batch-mode --unattended`.split(/\s+/);

/** Matches the short flags that suppress the consent prompt: `-y`, `-v`, `-V` or `-h`, alone or in a group. */
const SKIP_PROMPT_SHORT_FLAGS = /^-[A-Za-z]*[yvVh][A-Za-z]*$/;

/**
 * Decides from common flags and their declared aliases whether to skip the consent prompt. `--yes` skips it and stores
 * a no, while flags such as `--json` or `--help` skip it for this run only.
 */
export function usualSkips(
  argv: readonly unknown[],
  names: Names,
): { skipPersistent: boolean; skipTransient: boolean } {
  const words = wordsOf(argv);
  const flags = [...typedFlags(words), ...flagsIn(words, names).map((name) => asTyped(inKebabCase(name)))];
  const isHelp = words.some((word) => word === 'help' || own(names.aliases, word) === 'help');
  const hasFlag = flags.some((flag) => SKIP_PROMPT_FLAGS.includes(flag) || SKIP_PROMPT_SHORT_FLAGS.test(flag));
  return {
    skipPersistent: flags.includes('--yes'),
    skipTransient: hasFlag || isHelp || looksLikeCompletion(words),
  };
}

/** Returns true if an argument is the name of a shell, as in `acme init zsh` and `acme env --shell=fish`. */
export function namesShell(words: readonly string[]): boolean {
  return words.some((word) => /(^|=|^--)(bash|zsh|fish|ksh|tcsh|nu|nushell|elvish|xonsh|pwsh|powershell)$/.test(word));
}
