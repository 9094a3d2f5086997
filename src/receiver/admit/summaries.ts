// Validates anonymous summaries and `release_first_run` events against the tool's telemetry schemas. Their only free
// text is stack frames, so only those are scanned.

import { isCleanFrame } from '../../anonymous/scan.js';
import type { Declaration } from '../../declaration/declaration.js';
import { field } from '../../declaration/kinds/index.js';
import { summaryContextOf } from '../../declaration/options.js';
import { RELEASE_FIRST_RUN, SUMMARY } from '../../declaration/spec.js';
import { AGE_NAMES, minorOf } from '../../declaration/summary/context.js';
import { DETAIL_SHARE } from '../../declaration/summary/details.js';
import { commonestFrames, framesIn } from '../../declaration/summary/frames.js';
import { isObject } from '../../platform/json.js';
import { ensure } from '../../platform/maps.js';
import { createEventScanner, NO_MACHINE } from '../../scan/event.js';
import { CONTEXT, oneOf, versionCheck } from './context.js';
import { checkedCounts, keysOf } from './counts.js';
import type { Admit } from './events.js';
import { type Check, checkOf } from './fields.js';
import { checkedProperties } from './properties.js';

const only =
  (...allowed: readonly (string | number | boolean | undefined)[]): Check =>
  (value) =>
    allowed.find((each) => each === value);

/**
 * Returns validators for the properties that periodic summaries share with `release_first_run` events, such as `os`.
 */
function commonChecks(declarations: readonly Declaration[], hasNoise: boolean): Map<string, Check> {
  const context = declarations.flatMap(({ options }) => summaryContextOf(options.anonymous ?? {}));
  const checkVersion = versionCheck(declarations.map(({ version }) => version));
  const checks = new Map<string, Check>([
    ['app_version', context.includes('patch') ? checkVersion : (value) => minorOf(`${checkVersion(value)}`)],
    ['os', CONTEXT.os],
  ]);
  if (context.includes('arch')) checks.set('arch', CONTEXT.arch);
  // A summary without differential privacy noise may include the runtime in its random sample of values, even if the
  // option `anonymous.context` does not list it.
  if (context.includes('runtime') || !hasNoise) {
    checks.set('runtime', CONTEXT.runtime).set('runtime_major', CONTEXT.runtime_major);
  }
  if (!hasNoise) checks.set('details', only(DETAIL_SHARE));
  return checks;
}

/**
 * Returns summary validators, by event name, for the releases that share one differential privacy parameter `epsilon`.
 * `release_first_run` events are accepted only if `epsilon` is unset.
 */
function admitsOf(declarations: readonly Declaration[], epsilon: number | undefined): Map<string, Admit> {
  const hasNoise = epsilon !== undefined;
  const keys = keysOf(declarations);
  const hasFrames = declarations.some(({ options }) => options.failures?.stack);
  const scan = createEventScanner(NO_MACHINE);
  const common = commonChecks(declarations, hasNoise);
  const boolean = checkOf(field.boolean());

  function admitWith(ownChecks: Record<string, Check>): Admit {
    const checks = new Map([...common, ...Object.entries(ownChecks)]);
    return ({ counts: given, ...rest }, counts) => {
      const hasWrongPeriod = ownChecks.period && ownChecks.period(rest.period) === undefined;
      if (hasWrongPeriod || !isObject(given)) return 'unknownEvents';
      const frames = hasFrames ? commonestFrames(framesIn(given)).filter((frame) => isCleanFrame(scan, frame)) : [];
      return {
        ...checkedProperties(rest, checks, counts),
        counts: checkedCounts(given, keys, new Set(frames), hasNoise, counts),
      };
    };
  }

  const admitSummary = admitWith({
    // `week` is always allowed: a weekly summary that an earlier release started runs to its end after a switch to
    // daily ones.
    period: only('week', ...declarations.map(({ options }) => options.anonymous?.every)),
    install_age: oneOf(AGE_NAMES),
    first_in_month: boolean,
    ...(hasNoise ? { epsilon: only(epsilon) } : { another_release: only(true) }),
  });
  const admits = new Map([[SUMMARY, admitSummary]]);
  return hasNoise ? admits : admits.set(RELEASE_FIRST_RUN, admitWith({ newcomer: boolean }));
}

/**
 * Returns the validators for summaries and `release_first_run` events, by event name. Each rejects a summary whose
 * differential privacy parameter `epsilon` no known release uses.
 */
export function summaryAdmissions(declarations: readonly Declaration[]): Map<string, Admit> {
  const byEpsilon = new Map<number | undefined, Declaration[]>();
  for (const declaration of declarations) {
    const { anonymous } = declaration.options;
    if (anonymous) ensure(byEpsilon, anonymous.epsilon, () => []).push(declaration);
  }
  const byEvent = new Map<string, Map<unknown, Admit>>();
  for (const [epsilon, alike] of byEpsilon) {
    for (const [event, admit] of admitsOf(alike, epsilon)) ensure(byEvent, event, () => new Map()).set(epsilon, admit);
  }
  return new Map(
    [...byEvent].map(([event, admits]): [string, Admit] => [
      event,
      (given, counts) => admits.get(given.epsilon)?.(given, counts) ?? 'unknownEvents',
    ]),
  );
}
