// Pure functions that work out which command and flags to report for a run, from its arguments and from the tool's
// `describeRun` calls.
import { spellingsOf } from '../arguments/commands.js';
import { type FlagValues, flagValuesIn, labelOf, valuedFlag } from '../arguments/flag-values.js';
import { flagNamed, flagsIn } from '../arguments/flags.js';
import { type Names, wordsOf } from '../arguments/words.js';
import { asTyped } from '../declaration/flags.js';
import { MAX_INPUT_LENGTH } from '../declaration/kinds/list-of.js';
import { isObject } from '../platform/json.js';

const OUTCOMES = ['succeeded', 'failed', 'cancelled'] as const;

/** The argument of `telemetry.describeRun`. Omitted keys keep their current values. */
export interface RunDescription {
  /**
   * A declared command or alias. Any other name is recorded as `other`. Under `main`, setting it also records a command
   * line that looked like a request for help.
   */
  readonly command?: string;
  /** All flags that the user gave, with or without dashes. Undeclared flags are dropped. */
  readonly flags?: readonly string[];
  /** Flag values from a prompt or your parser, as in `{ template: 'vue' }`. Each replaces the value that was typed. */
  readonly flagValues?: Readonly<Record<string, unknown>>;
  /** How the run ended, regardless of the exit code. An error thrown out of the run still overrides `succeeded`. */
  readonly outcome?: (typeof OUTCOMES)[number];
  /** The error from which `error_code` is taken if the run fails. Setting it does not mark the run as failed. */
  readonly error?: unknown;
}

/** The merged `describeRun` calls of a run, with aliases resolved and undeclared flags removed. */
export type Described = Omit<RunDescription, 'flagValues'> & { readonly flagValues?: FlagValues };

/**
 * The parts of a command line that may be reported: its declared flags and flag values, and its number of arguments.
 */
export interface Usage {
  readonly flags: readonly string[];
  readonly flagValues: FlagValues;
  readonly arg_count: number;
}

/** Extracts the declared flags, their listed values and the number of arguments from `argv`. */
export function usageOf(argv: readonly unknown[], names: Names): Usage {
  const words = wordsOf(argv);
  const arg_count = argv.length - (argv.includes('--') ? 1 : 0);
  const flagValues = flagValuesIn(words, names);
  // `-tvue` is only recognized as `-t vue` through its declared value, so add the flags that were found that way.
  const flags = new Set([...flagsIn(words, names), ...declaredFlags([...flagValues.keys()], names)]);
  return { flags: [...flags], flagValues, arg_count };
}

function declaredFlags(flags: readonly unknown[], names: Names): string[] {
  return [...new Set(flags.slice(0, MAX_INPUT_LENGTH))].flatMap(
    (flag) => (typeof flag === 'string' && flagNamed(asTyped(flag), names)) || [],
  );
}

function declaredValues(given: Record<string, unknown>, names: Names): [string, string[]][] {
  return Object.entries(given).flatMap(([key, value]): [string, string[]][] => {
    const flag = valuedFlag(asTyped(key), names);
    if (!flag || value === undefined || value === null) return [];
    return [
      [
        flag.name,
        (Array.isArray(value) ? value.slice(0, MAX_INPUT_LENGTH) : [value]).flatMap((each) => labelOf(flag, each)),
      ],
    ];
  });
}

/** Merges the valid keys of a `describeRun` argument into the run's earlier description, and ignores the rest. */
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

/** Returns a debug message for each part of a `describeRun` argument that is invalid or undeclared. */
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
