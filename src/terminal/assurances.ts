// Writes the "Sent", "Including" and "Never" rows of the consent prompt. They are derived from what the tool declares,
// so they are true for every tool.

import { isNoisy } from '../anonymous/noise.js';
import { freeTextIn } from '../consent/spared.js';
import { allows, type Terms } from '../consent/terms.js';
import { asTyped, withoutDashes } from '../declaration/flags.js';
import { findKind } from '../declaration/kinds/index.js';
import type { Kind, Limits } from '../declaration/kinds/kind.js';
import { allowedInWords } from '../declaration/kinds/text.js';
import { SUMMARY_CONTEXT } from '../declaration/options.js';
import type { Settings } from '../engine/settings.js';
import { own } from '../platform/json.js';
import { ensure } from '../platform/maps.js';
import { listed } from './text.js';

const CONTEXT_IN_BRIEF = { runtime: 'runtime', arch: 'architecture', patch: 'patch release' };

/**
 * Describes the recorded flag values for the consent prompt, as in `listed choices for --template`. Returns `undefined`
 * if the tool declares no `flagValues`.
 */
function choicesOf({ flagValues = {} }: Settings['options']): string | undefined {
  const flags = Object.keys(flagValues).map((flag) => asTyped(withoutDashes(flag)));
  if (flags.length === 0) return undefined;
  return flags.length > 2 ? `listed choices for ${flags.length} flags` : `listed choices for ${listed(flags)}`;
}

/**
 * Lists in everyday words what the built-in events collect, for the consent prompt. `isBrief` picks shorter wording.
 */
function builtInFacts({ catalog, options }: Settings, terms: Terms, isBrief = false): string[] {
  const fieldsOf = (name: string): Terms['events'][string]['fields'] | undefined =>
    catalog.get(name)?.source === 'measurement' ? own(terms.events, name)?.fields : undefined;
  const [ran, failed] = [fieldsOf('command_executed'), fieldsOf('command_failed')];
  const aspects = [(ran?.duration_ms || failed?.duration_ms) && 'times', failed && 'failures'].flatMap(
    (word) => word || [],
  );
  const ofCommands = isBrief || aspects.length === 0 ? aspects : [`their ${listed(aspects)}`];
  const hasOwnFields = Object.entries(options.events ?? {}).some(([name, { fields = {} }]) =>
    Object.keys(fields).some((field) => own(fieldsOf(name), field)),
  );
  return [
    (ran || failed) && ['commands', ...ofCommands].join(', '),
    (ran?.agent || failed?.agent) && (isBrief ? 'any coding agent' : 'any coding agent that ran them'),
    (ran?.flags || failed?.flags) && options.flags?.length && 'flag names',
    (ran?.flag_values || failed?.flag_values) && choicesOf(options),
    fieldsOf('task_executed') && 'steps',
    fieldsOf('heartbeat') && 'daily use',
    hasOwnFields && 'other details',
  ].flatMap((fact) => fact || []);
}

/**
 * Returns the consent prompt's line on what anonymous mode sends, for a tool that sends a summary for each of its
 * versions or for a new version's first run.
 */
function countsSent(settings: Settings, terms: Terms): string {
  const facts = [...builtInFacts(settings, terms, true), 'version'];
  if (allows(terms, 'sampled_runtime')) facts.push(CONTEXT_IN_BRIEF.runtime);
  if (allows(terms, 'arch')) facts.push(CONTEXT_IN_BRIEF.arch);
  const counts = terms.summaries?.every === 'day' ? 'Daily counts' : 'Weekly counts';
  const form = allows(terms, 'release_first_run') ? `${counts}, and a release's first run` : counts;
  return `${form}: ${facts.join(', ')}, OS`;
}

/** Returns the text of the consent prompt's "Sent" row, which sums up what is collected. */
export function whatIsSent(settings: Settings, terms: Terms): string {
  if (allows(terms, 'another_release') || allows(terms, 'release_first_run')) return countsSent(settings, terms);
  const { summaries, rotateDays } = terms;
  const context = SUMMARY_CONTEXT.filter((name) => allows(terms, name === 'runtime' ? 'sampled_runtime' : name));
  const facts = [...builtInFacts(settings, terms), ...context.map((name) => CONTEXT_IN_BRIEF[name]), 'version and OS'];
  let form = rotateDays === null ? 'Single events' : `Events with a random ID, replaced every ${rotateDays} days`;
  if (summaries) {
    const noise = summaries.epsilon !== null && isNoisy(summaries.epsilon) ? ', with random noise' : '';
    form = `One anonymous summary a ${summaries.every}${noise}`;
  }
  return `${form}: ${facts.join(', ')}`;
}

/**
 * Finds the fields whose kind the consent prompt must mention, such as free text. Returns their `event.field` names,
 * grouped by kind.
 */
function calledOutIn(events: Terms['events']): Map<NonNullable<Kind<Limits>['calledOut']>, string[]> {
  const found = new Map<NonNullable<Kind<Limits>['calledOut']>, string[]>();
  for (const [event, { fields }] of Object.entries(events)) {
    for (const [field, limits] of Object.entries(fields)) {
      const calledOut = findKind(limits)?.calledOut;
      if (calledOut) ensure(found, calledOut, () => []).push(`${event}.${field}`);
    }
  }
  return found;
}

/**
 * Returns the consent prompt's "Including" row, which names data that users would not expect, such as free text or
 * stack frames, or `''` if there is none. `withNames` adds the field names.
 */
export function whatStandsOut(
  { events, trace, summaries }: Pick<Terms, 'events' | 'trace' | 'summaries'>,
  withNames: boolean,
): string {
  const allowed = [...new Set(freeTextIn({ events }).flatMap(([, rules]) => rules))];
  const parts = [...calledOutIn(events)].map(([{ words }, names]) =>
    withNames ? `${words} (${names.join(', ')})` : words,
  );
  // In anonymous mode the only such data is a stack frame, which reveals the exact version even if the summary has only
  // major.minor.
  if (summaries && parts.length > 0) return 'Where in its own code it failed, which shows its exact version';
  if (trace) parts.push('the trace in TRACEPARENT');
  const sentence = listed(parts).replace(/^./, (first) => first.toUpperCase());
  return allowed.length > 0 ? `${sentence}. The text may hold ${allowedInWords(allowed)}.` : sentence;
}

/** Returns the text of the consent prompt's "Never" row, which lists what the declared fields cannot contain. */
export function whatIsNeverSent(settings: Settings, terms: Terms): string {
  const mayShow = [...calledOutIn(terms.events).keys()].map((calledOut) => calledOut.mayShow);
  const hasFlags = builtInFacts(settings, terms).some((fact) => /^(flag names|listed choices)/.test(fact));
  const things = [
    'files',
    ...(mayShow.includes('paths') ? [] : ['paths']),
    hasFlags ? 'other arguments' : 'arguments',
    'error messages',
  ];
  const never = mayShow.includes('anything')
    ? 'Text in which a scan finds personal data.'
    : `Your ${listed(things, 'or')}.`;
  if (terms.rotateDays !== null || terms.trace) return never;
  return `${never} ${terms.summaries ? 'No ID.' : 'No lasting ID.'}`;
}
