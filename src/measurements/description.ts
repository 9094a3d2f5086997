// What is said of a run's command line: by its words, or by the host, which knows better. Pure.
import { spellingsOf } from '../arguments/commands.js';
import { flagNamed, flagsIn } from '../arguments/flags.js';
import { type Names, wordsOf } from '../arguments/words.js';
import { isFlag } from '../declaration/flags.js';

/** What `describeRun` takes. A key that is left out stays as it was. */
export interface RunDescription {
  /** A declared command or alias. Any other becomes `other`. */
  readonly command?: string;
  /** All the flags that were given, with or without their dashes. Undeclared ones are dropped. */
  readonly flags?: readonly string[];
  /** Holds whatever the exit code is. */
  readonly outcome?: 'failed' | 'cancelled';
  /** Gives `error_code` if the run fails. It is no failure by itself. */
  readonly error?: unknown;
}

/** All that may be said of a command line: the declared flags that it uses, and how many words it has. */
export function usageOf(argv: readonly unknown[], names: Names): { flags: string[]; arg_count: number } {
  return { flags: flagsIn(wordsOf(argv), names), arg_count: argv.length - (argv.includes('--') ? 1 : 0) };
}

function declaredFlag(flag: unknown, names: Names): string[] {
  if (typeof flag !== 'string') return [];
  const name = flagNamed(isFlag(flag) ? flag : `${flag.length === 1 ? '-' : '--'}${flag}`, names);
  return name === undefined ? [] : [name];
}

/** The keys of `given` that make sense, under their declared names. */
export function checkedDescription({ command, flags, outcome, error }: RunDescription, names: Names): RunDescription {
  return {
    ...(typeof command === 'string' && { command: spellingsOf(names).get(command) ?? command }),
    ...(Array.isArray(flags) && { flags: flags.flatMap((flag) => declaredFlag(flag, names)) }),
    ...((outcome === 'failed' || outcome === 'cancelled') && { outcome }),
    ...(error !== undefined && { error }),
  };
}
