// One validator for each option of `createTelemetry`. None reads the environment, so an invalid option throws on every
// machine alike.

import { check, checkKeys, checkList, checkValue } from './check.js';
import { checkAliases } from './check-aliases.js';
import { checkCounters, checkEvents } from './check-events.js';
import { checkFailures, checkFlagValues, checkLongRunning } from './check-runs.js';
import { isAmount } from './kinds/kind.js';
import type { AnonymousOptions, CheckedOptions, Options } from './options.js';
import { SUMMARY_CONTEXT } from './options.js';

/**
 * Throws if `value` is invalid for the option `key`. Options listed earlier in the tables have already been validated.
 */
type Check<Value> = (value: Value, key: string, options: Options) => void;
type Checks = { [Key in keyof Options]-?: Check<NonNullable<Options[Key]>> };

const must =
  <Value>(expected: string, holds: (value: Value) => boolean): Check<Value> =>
  (value, key) =>
    checkValue(holds(value), key, expected, value);

const text = (expected: string, form: RegExp): Check<string> =>
  must(expected, (value) => typeof value === 'string' && form.test(value));

const anyOf = (...choices: unknown[]): Check<unknown> =>
  must(`one of ${choices.join(', ')}`, (value) => choices.includes(value));

const isAboveZero = (value: unknown): boolean => isAmount(value) && value > 0;

function isOneLine(value: unknown): boolean {
  // biome-ignore lint/complexity/useRegexLiterals: V8 looks up a literal's Unicode class at every start of the host.
  return typeof value === 'string' && new RegExp('^(?=.*\\S)[^\\p{C}]+$', 'u').test(value);
}

function checkAnonymous(anonymous: boolean | AnonymousOptions): void {
  if (typeof anonymous === 'boolean') return;
  checkKeys(anonymous, 'anonymous', ['every', 'epsilon', 'context']);
  const { every = 'week', epsilon = 1, context = [] } = anonymous;
  checkValue(every === 'day' || every === 'week', 'anonymous: every', 'day or week', every);
  checkValue(Number.isFinite(epsilon) && epsilon > 0, 'anonymous: epsilon', 'a number above 0', epsilon);
  const isKnown = Array.isArray(context) && context.every((name) => SUMMARY_CONTEXT.includes(name));
  check(isKnown, 'anonymous: context', `must be a list with any of ${SUMMARY_CONTEXT.join(', ')}`);
}

function checkIdentity(identity: NonNullable<Options['identity']>): void {
  const isValid = identity === 'none' || isAboveZero(identity?.rotateDays);
  check(isValid, 'identity', 'must be "none", or { rotateDays } with a number above 0');
}

function checkCollector(collectedBy: NonNullable<Options['collectedBy']>): void {
  checkKeys(collectedBy, 'collectedBy', ['name', 'contact']);
  for (const key of ['name', 'contact'] as const) {
    const isText = typeof collectedBy[key] === 'string' && collectedBy[key].trim();
    check(isText, `collectedBy: ${key}`, 'must be text that users can read');
  }
}

/** Validators of the options that describe what is collected. These options make up the exported telemetry schema. */
const DECLARATION_CHECKS = {
  name: text('a command, as in "acme"', /^[A-Za-z\d][\w.-]{0,63}$/),
  version: text('a string such as "1.4.0"', /^\w[\w.+-]{0,127}$/),
  anonymous: checkAnonymous,
  identity: checkIdentity,
  ci: anyOf('off', 'allow'),
  collectedBy: checkCollector,
  retentionDays: must('a whole number above 0', (days: number) => Number.isInteger(days) && days > 0),
  policyUrl: must('a web address', (url: string) => /^https?:\/\/\S+$/.test(url)),
  commands: checkList,
  flags: checkList,
  flagValues: checkFlagValues,
  failures: checkFailures,
  longRunning: checkLongRunning,
  aliases: (aliases, _, options) => checkAliases(aliases, options),
  tasks: checkList,
  errorCodes: checkList,
  counters: checkCounters,
  milestones: checkList,
  heartbeat: (value, key) =>
    check(['boolean', 'function'].includes(typeof value), key, 'must be true, false or a function'),
  installMethods: checkList,
  launchSources: checkList,
  feedback: anyOf(true, false),
  events: (events, _, options) => checkEvents(events, options),
} satisfies Partial<Checks>;

/** Validators of the options that only affect the client, and are never exported. */
const CLIENT_CHECKS: Omit<Checks, keyof typeof DECLARATION_CHECKS> = {
  delivery: anyOf('auto', 'background', 'inline', 'manual'),
  sendEveryMinutes: must('a number from 0', (minutes: number) => isAmount(minutes ?? 0)),
  intro: text('text of up to 160 characters', /^.{0,160}$/su),
  invocation: must('a command on one line, as in "npx create-acme"', isOneLine),
  askAfterRuns: must('a whole number from 0', (runs: number) => Number.isInteger(runs) && runs >= 0),
  askAgainDays: must('a number above 0', isAboveZero),
  askToRecordDecline: anyOf(true, false),
  // `installMethod` needs no validation, since any undeclared value is sent as `other`.
  installMethod() {},
  blockedValues: checkList,
};

const REQUIRED = ['name', 'version'];

/** The names of the options that are exported when the tool's telemetry schema is written as JSON. */
export const DECLARING_KEYS = Object.keys(DECLARATION_CHECKS) as (keyof typeof DECLARATION_CHECKS)[];

/** The names of all options that `checkOptions` validates. */
export const OPTION_KEYS: readonly string[] = [...DECLARING_KEYS, ...Object.keys(CLIENT_CHECKS)];

/** Validates the options, and throws an error that names the first invalid one. The caller checks for unknown keys. */
export function checkOptions(options: Options): CheckedOptions {
  for (const [key, checkOne] of Object.entries({ ...DECLARATION_CHECKS, ...CLIENT_CHECKS })) {
    const value = options[key as keyof Options];
    if (value !== undefined || REQUIRED.includes(key)) checkOne(value as never, key, options);
  }
  if (typeof options.anonymous !== 'boolean') return options as CheckedOptions;
  return { ...options, anonymous: options.anonymous ? {} : undefined };
}
