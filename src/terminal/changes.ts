// Describes what a new version of the tool collects beyond the user's existing consent. The consent prompt and
// `askfirst docs --check` both show this text.

import { isNoisy } from '../anonymous/noise.js';
import { limitsIn } from '../consent/coverage.js';
import type { Question } from '../consent/question.js';
import {
  type Conditions,
  contextBeyond,
  type EventTerms,
  isAsCoarse,
  isAtMost,
  isSameWording,
  type Links,
  type Summaries,
  type Terms,
} from '../consent/terms.js';
import { findKind } from '../declaration/kinds/index.js';
import type { Limits } from '../declaration/kinds/kind.js';
import { isWithin, kindName } from '../declaration/limits.js';
import { SUMMARY_CONTEXT } from '../declaration/options.js';
import { own } from '../platform/json.js';

const CONTEXT_IN_WORDS = {
  runtime: 'the runtime with its major version (such as Node 22)',
  arch: 'the architecture (such as arm64)',
  patch: 'the whole version (such as 1.4.2)',
};

const inWords = (limits: Limits): string | undefined => findKind(limits)?.limits?.inWords(limits);
const keptFor = (days: number | null): string => (days === null ? 'no stated time' : `${days} days`);

function detailInWords(summaries: Summaries | null): string {
  if (!summaries) return 'single events';
  const { every, epsilon } = summaries;
  if (epsilon === null) return `one summary a ${every} without noise`;
  return `one summary a ${every} with ${isNoisy(epsilon) ? 'noise of' : 'next to no noise, at'} epsilon ${epsilon}`;
}

/**
 * Returns a sentence for each change from `was` to `now` that makes a user's events easier to link to each other, such
 * as a longer-lived install ID or a trace ID.
 */
export function linkSentences(now: Links, was: Links = { rotateDays: null, trace: false }): string[] {
  const sentences: string[] = [];
  if ((now.rotateDays ?? 0) > (was.rotateDays ?? 0)) {
    const before = was.rotateDays === null ? '' : `, in place of every ${was.rotateDays}`;
    sentences.push(`Events carry a random ID, replaced every ${now.rotateDays} days${before}.`);
  }
  if (now.trace && !was.trace)
    sentences.push('Events join the trace in TRACEPARENT, which can link them to other records.');
  const added = contextBeyond(was, now);
  const context = SUMMARY_CONTEXT.filter((name) => added.includes(name)).map((name) => CONTEXT_IN_WORDS[name]);
  if (context.length > 0) sentences.push(`Each summary also has ${context.join(' and ')}.`);
  if (added.includes('sampled_runtime') && !added.includes('runtime'))
    sentences.push(`One summary in four has ${CONTEXT_IN_WORDS.runtime}.`);
  if (added.includes('another_release')) sentences.push('Each release that you run gets its own summary.');
  if (added.includes('release_first_run')) sentences.push("The counts of a release's first run are sent at once.");
  return sentences;
}

/**
 * Returns a sentence for each change since the user's consent that affects all events: the IDs that link them, who
 * collects them, for how long, and how aggregated they are.
 */
function generalSentences(now: Conditions & Links, was: Conditions & Links): string[] {
  const sentences = linkSentences(now, was);
  if (!isSameWording(now.collector, was.collector)) {
    const before = was.collector ? `, in place of ${was.collector}` : '';
    sentences.push(`They would go to ${now.collector ?? 'a collector that is not named'}${before}.`);
  }
  if (!isAtMost(now.retentionDays, was.retentionDays)) {
    sentences.push(`They would be kept for ${keptFor(now.retentionDays)}, in place of ${keptFor(was.retentionDays)}.`);
  }
  if (!isAsCoarse(now.summaries, was.summaries)) {
    sentences.push(`It would send ${detailInWords(now.summaries)}, in place of ${detailInWords(was.summaries)}.`);
  }
  return sentences;
}

/**
 * Describes what is new in the event `name`, for the prompt that asks again. `added` is the part that has no consent
 * yet.
 */
function eventRow(name: string, added: EventTerms, { agreed, earlier }: Question): string {
  const lastYes = earlier.findLast((yes) => own(yes.events, name));
  const was = own(lastYes?.events, name);
  const names: string[] = [];
  const notes: string[] = [];
  for (const [field, limits] of Object.entries(added.fields)) {
    const before = own(was?.fields, field);
    const isWider = before && kindName(before) === kindName(limits) && !isWithin(limits, before);
    if (isWider) notes.push(`${field} becomes ${inWords(limits)} (was ${inWords(before)}).`);
    else names.push(field);
  }
  let lead = names.length > 0 ? `Also: ${names.join(', ')}` : '';
  if (!own(agreed.events, name)) {
    const isRepurposed = was && !isSameWording(added.purpose, was.purpose);
    lead = isRepurposed ? `New purpose: "${added.purpose}" (was "${was.purpose}")` : added.purpose;
    if (names.length > 0) lead += ` (${names.join(', ')})`;
    if (added.by !== undefined) notes.push(`Counted apart for each ${added.by}.`);
  }
  // The user may have consented to this event earlier under other conditions, such as a shorter retention, so list
  // those differences too.
  if (lastYes) notes.push(...generalSentences(agreed, lastYes));
  return [lead && notes.length > 0 ? `${lead}.` : lead, ...notes].join(' ').trim();
}

/** The changes that a user is asked to consent to after the tool was upgraded. */
export interface Changes {
  /** One `[event name, description]` pair for each new or changed event. */
  readonly rows: [string, string][];
  /** Sentences for the changes that affect all events, such as a longer retention. */
  readonly sentences: string[];
  /** The events and fields that the user has not consented to yet. */
  readonly added: Terms['events'];
}

/** Describes how what the tool wants to collect differs from what the user has already consented to. */
export function describeChanges(question: Question): Changes {
  const { offer, agreed } = question;
  const added: Record<string, EventTerms> = {};
  for (const [name, event] of Object.entries(offer.events)) {
    const fields = Object.entries(event.fields).filter(
      ([field, limits]) => !isWithin(limits, limitsIn(agreed, name, field)),
    );
    if (fields.length > 0 || !own(agreed.events, name)) added[name] = { ...event, fields: Object.fromEntries(fields) };
  }
  const rows = Object.entries(added).map(([name, event]): [string, string] => [name, eventRow(name, event, question)]);
  return { rows, sentences: generalSentences(offer, agreed), added };
}
