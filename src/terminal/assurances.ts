// What the first screen says is sent, and never sent. Both are worked out from the terms, so they hold for every host.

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

/** What `flag_values` tells; `undefined` if any such field is the host's own. */
function choicesOf({ flagValues = {} }: Settings['options']): string | undefined {
  const flags = Object.keys(flagValues).map((flag) => asTyped(withoutDashes(flag)));
  if (flags.length === 0) return undefined;
  return flags.length > 2 ? `listed choices for ${flags.length} flags` : `listed choices for ${listed(flags)}`;
}

/** What the ready-made events of `terms` tell, in everyday words. `isBrief` makes room for a longer lead. */
function readyMadeFacts({ catalog, options }: Settings, terms: Terms, isBrief = false): string[] {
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

/** The row `Sent`, for terms under which more can leave than one summary a period. */
function countsSent(settings: Settings, terms: Terms): string {
  const facts = [...readyMadeFacts(settings, terms, true), 'version'];
  if (allows(terms, 'sampled_runtime')) facts.push(CONTEXT_IN_BRIEF.runtime);
  if (allows(terms, 'arch')) facts.push(CONTEXT_IN_BRIEF.arch);
  const counts = terms.summaries?.every === 'day' ? 'Daily counts' : 'Weekly counts';
  const form = allows(terms, 'release_first_run') ? `${counts}, and a release's first run` : counts;
  return `${form}: ${facts.join(', ')}, OS`;
}

/** The row `Sent`. */
export function whatIsSent(settings: Settings, terms: Terms): string {
  if (allows(terms, 'another_release') || allows(terms, 'release_first_run')) return countsSent(settings, terms);
  const { summaries, rotateDays } = terms;
  const context = SUMMARY_CONTEXT.filter((name) => allows(terms, name === 'runtime' ? 'sampled_runtime' : name));
  const facts = [
    ...readyMadeFacts(settings, terms),
    ...context.map((name) => CONTEXT_IN_BRIEF[name]),
    'version and OS',
  ];
  let form = rotateDays === null ? 'Single events' : `Events with a random ID, replaced every ${rotateDays} days`;
  if (summaries) {
    const noise = summaries.epsilon !== null && isNoisy(summaries.epsilon) ? ', with random noise' : '';
    form = `One anonymous summary a ${summaries.every}${noise}`;
  }
  return `${form}: ${facts.join(', ')}`;
}

/** Each `event.field` of `events` whose kind users must hear of, by that kind. */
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

/** The row `Including`: what no purpose would make a user expect. `withNames` adds the fields. Empty if there is none. */
export function whatStandsOut(
  { events, trace, summaries }: Pick<Terms, 'events' | 'trace' | 'summaries'>,
  withNames: boolean,
): string {
  const allowed = [...new Set(freeTextIn({ events }).flatMap(([, rules]) => rules))];
  const parts = [...calledOutIn(events)].map(([{ words }, names]) =>
    withNames ? `${words} (${names.join(', ')})` : words,
  );
  // Frames are all that stands out in a summary, which may otherwise have only the minor version.
  if (summaries && parts.length > 0) return 'Where in its own code it failed, which shows its exact version';
  if (trace) parts.push('the trace in TRACEPARENT');
  const sentence = listed(parts).replace(/^./, (first) => first.toUpperCase());
  return allowed.length > 0 ? `${sentence}. The text may hold ${allowedInWords(allowed)}.` : sentence;
}

/** The row `Never`. */
export function whatIsNeverSent(settings: Settings, terms: Terms): string {
  const mayShow = [...calledOutIn(terms.events).keys()].map((calledOut) => calledOut.mayShow);
  const hasFlags = readyMadeFacts(settings, terms).some((fact) => /^(flag names|listed choices)/.test(fact));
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
