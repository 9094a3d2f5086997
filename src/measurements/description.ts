// What is said of a run's command line: by its words, or by the host, which knows better. Pure.
import { spellingsOf } from '../arguments/commands.js';
import { type FlagValues, flagValuesIn, labelOf, valuedFlag } from '../arguments/flag-values.js';
import { flagNamed, flagsIn } from '../arguments/flags.js';
import { type Names, wordsOf } from '../arguments/words.js';
import { asTyped } from '../declaration/flags.js';
import { MAX_GIVEN } from '../declaration/kinds/list-of.js';
import { isObject } from '../platform/json.js';

const OUTCOMES = ['succeeded', 'failed', 'cancelled'] as const;

/** What `describeRun` takes. A key that is left out stays as it was. */
export interface RunDescription {
  /** A declared command or alias. Any other becomes `other`. Under `main`, it makes a run of a line that looked like help. */
  readonly command?: string;
  /** All the flags that were given, with or without their dashes. Undeclared ones are dropped. */
  readonly flags?: readonly string[];
  /** Values that came from a prompt or a parser, as in `{ template }`. Each replaces what the command line gave it. */
  readonly flagValues?: Readonly<Record<string, unknown>>;
  /** Holds whatever the exit code is. After `succeeded`, an error that is thrown out of the run still fails it. */
  readonly outcome?: (typeof OUTCOMES)[number];
  /** Gives `error_code` if the run fails. It is no failure by itself. */
  readonly error?: unknown;
}

/** A description under the declared names. */
export type Described = Omit<RunDescription, 'flagValues'> & { readonly flagValues?: FlagValues };

/** All that may be said of a command line: the declared flags and values that it uses, and how many words it has. */
export interface Usage {
  readonly flags: readonly string[];
  readonly flagValues: FlagValues;
  readonly arg_count: number;
}

/** The usage of the command line `argv`. */
export function usageOf(argv: readonly unknown[], names: Names): Usage {
  const words = wordsOf(argv);
  const arg_count = argv.length - (argv.includes('--') ? 1 : 0);
  const flagValues = flagValuesIn(words, names);
  // Only its listed value shows that `-tvue` is one flag.
  const flags = new Set([...flagsIn(words, names), ...declaredFlags([...flagValues.keys()], names)]);
  return { flags: [...flags], flagValues, arg_count };
}

function declaredFlags(flags: readonly unknown[], names: Names): string[] {
  return [...new Set(flags.slice(0, MAX_GIVEN))].flatMap(
    (flag) => (typeof flag === 'string' && flagNamed(asTyped(flag), names)) || [],
  );
}

function declaredValues(given: Record<string, unknown>, names: Names): [string, string[]][] {
  return Object.entries(given).flatMap(([key, value]): [string, string[]][] => {
    const flag = valuedFlag(asTyped(key), names);
    if (!flag || value === undefined || value === null) return [];
    return [
      [flag.name, (Array.isArray(value) ? value.slice(0, MAX_GIVEN) : [value]).flatMap((each) => labelOf(flag, each))],
    ];
  });
}

/** `before`, with those keys of `given` that make sense. */
export function withDescription(before: Described, given: RunDescription, names: Names): Described {
  const { command, flags, flagValues, outcome, error } = given;
  const values = isObject(flagValues) ? declaredValues(flagValues, names) : [];
  return {
    ...before,
    ...(typeof command === 'string' && { command: spellingsOf(names).get(command) ?? command }),
    ...(Array.isArray(flags) && { flags: declaredFlags(flags, names) }),
    flagValues: new Map([...(before.flagValues ?? []), ...values]),
    ...(outcome !== undefined && OUTCOMES.includes(outcome) && { outcome }),
    ...(error !== undefined && { error }),
  };
}

/** Says in words each part of `given` that `withDescription` does not take as it is. */
export function ignoredIn(given: unknown, names: Names): string[] {
  if (!isObject(given)) return ['its argument, which is not an object'];
  const isUndeclared = (flag: unknown): boolean => declaredFlags([flag], names).length === 0;
  return Object.entries(given).flatMap(([key, value]) => {
    if (value === undefined || key === 'error') return [];
    if (key === 'command') {
      if (typeof value !== 'string') return 'command, which is not a string';
      return spellingsOf(names).has(value) ? [] : `the command "${value}", which is not in commands`;
    }
    if (key === 'flags') {
      if (!Array.isArray(value)) return 'flags, which is not a list';
      return value.filter(isUndeclared).map((flag) => `the flag "${String(flag)}", which is not in flags`);
    }
    if (key === 'flagValues') {
      if (!isObject(value)) return 'flagValues, which is not an object';
      const unlisted = Object.keys(value).filter((flag) => !valuedFlag(asTyped(flag), names));
      return unlisted.map((flag) => `the value of "${flag}", which is not in flagValues`);
    }
    if (key !== 'outcome') return `the unknown key "${key}"`;
    return OUTCOMES.some((outcome) => outcome === value) ? [] : `outcome, which is not one of ${OUTCOMES.join(', ')}`;
  });
}
