// Validators of the options `flagValues`, `failures` and `longRunning`.
import { isObject } from '../platform/json.js';
import { check, checkKeys, checkList, checkValue } from './check.js';
import { isFlag, withoutDashes } from './flags.js';
import { checkField, field } from './kinds/index.js';
import type { FailureOptions, Options } from './options.js';

/** Validates the `flagValues` option, which needs `commands` and at least one value for each flag. */
export function checkFlagValues(flagValues: NonNullable<Options['flagValues']>, key: string, options: Options): void {
  check(isObject(flagValues), key, "must be an object of lists, as in { template: ['vue', 'react'] }");
  check(options.commands, key, 'needs commands');
  for (const [flag, values] of Object.entries(flagValues)) {
    const where = `${key}: "${flag}"`;
    check(/^-*[^\s=-][^\s=]*$/.test(flag), where, 'must be the name of a flag');
    checkList(values ?? null, where);
    check(values.length > 0, where, 'needs at least one value');
  }
}

/**
 * Validates the `failures` option, which adds fields to the event of a failed command and so needs `commands`. Stack
 * frames cannot be collected together with differential privacy (`epsilon`).
 */
export function checkFailures(failures: FailureOptions, key: string, options: Options): void {
  checkKeys(failures, key, ['flags', 'stack']);
  check(options.commands, key, 'needs commands');
  const { flags = true, stack } = failures;
  checkValue(typeof flags === 'boolean', `${key}: flags`, 'true or false', flags);
  if (stack === undefined) return;
  const where = `${key}: stack`;
  checkKeys(stack, where, ['root']);
  checkField(field.stack(stack), where);
  const isNoisy = isObject(options.anonymous) && options.anonymous.epsilon !== undefined;
  check(!isNoisy, where, 'cannot go with epsilon, whose noise needs a closed set of values; leave one of them out');
}

/** Throws for a name in `longRunning` that is neither a declared command nor a declared flag with its dashes. */
export function checkLongRunning(names: readonly string[], key: string, { commands, flags = [] }: Options): void {
  checkList(names, key);
  check(commands, key, 'needs commands');
  for (const name of names) {
    const where = `${key}: "${name}"`;
    if (isFlag(name)) check(flags.map(withoutDashes).includes(withoutDashes(name)), where, 'is not in flags');
    else check(commands.includes(name), where, 'is not in commands; a flag needs its dashes, as in "--watch"');
  }
}
