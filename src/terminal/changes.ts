// What a new version wants beyond a yes, in plain words: for the user at the prompt, and the maintainer in review.
import { type Summaries, subjectOf, type Term } from '../consent/terms.js';
import { kindName, kindOf, type Limits } from '../events/field.js';

const inWords = (limits: Limits): string | undefined => kindOf(limits).limits?.inWords(limits);
const keptFor = (days: number | null): string => (days === null ? 'no stated time' : `${days} days`);

function detailInWords(summaries: Summaries | null): string {
  if (!summaries) return 'single events';
  const noise = summaries.epsilon === null ? 'without noise' : `with noise of epsilon ${summaries.epsilon}`;
  return `one summary a ${summaries.every} ${noise}`;
}

/** A change that touches every event, as a sentence. `was` is the agreed term with the same subject. */
function generalChange(now: Term, was: Term | undefined): string | undefined {
  if (now.about === 'collector' && was?.about === 'collector') {
    return `They would go to ${now.name ?? 'a collector that is not named'}${was.name ? `, in place of ${was.name}` : ''}.`;
  }
  if (now.about === 'retention' && was?.about === 'retention') {
    return `They would be kept for ${keptFor(now.days)}, in place of ${keptFor(was.days)}.`;
  }
  if (now.about === 'detail' && was?.about === 'detail') {
    return `It would send ${detailInWords(now.summaries)}, in place of ${detailInWords(was.summaries)}.`;
  }
  if (now.about === 'id') {
    const before = was?.about === 'id' ? `, in place of every ${was.rotateDays}` : '';
    return `Events carry a random ID, replaced every ${now.rotateDays} days${before}.`;
  }
  return now.about === 'trace'
    ? 'Events join the trace in TRACEPARENT, which can link them to other records.'
    : undefined;
}

function eventChange(changes: readonly Term[], agreedFor: (term: Term) => Term | undefined): string {
  const parts: string[] = [];
  const added: string[] = [];
  let newPurpose: string | undefined;
  for (const now of changes) {
    const was = agreedFor(now);
    if (now.about === 'event' && was?.about === 'event')
      parts.push(`New purpose: "${now.purpose}" (was "${was.purpose}").`);
    else if (now.about === 'event') newPurpose = now.purpose;
    else if (now.about === 'by') parts.push(`Counted apart for each ${now.field}.`);
    else if (now.about === 'field' && was?.about === 'field' && kindName(was.limits) === kindName(now.limits)) {
      parts.push(`${now.field} becomes ${inWords(now.limits)} (was ${inWords(was.limits)}).`);
    } else if (now.about === 'field') added.push(now.field);
  }
  const fields = added.join(', ');
  const lead = newPurpose === undefined ? fields && `Also: ${fields}` : `${newPurpose}${fields && ` (${fields})`}`;
  return [lead && parts.length > 0 ? `${lead}.` : lead, ...parts].join(' ').trim();
}

/** `changes` as a row for each event that they touch, and sentences for the rest. */
export function describeChanges(
  changes: readonly Term[],
  agreed: readonly Term[],
): { rows: [string, string][]; sentences: string[] } {
  const agreedFor = (term: Term): Term | undefined => agreed.findLast((other) => subjectOf(other) === subjectOf(term));
  const events = new Set(changes.flatMap((term) => ('event' in term ? term.event : [])));
  return {
    rows: [...events].map((name) => [
      name,
      eventChange(
        changes.filter((term) => 'event' in term && term.event === name),
        agreedFor,
      ),
    ]),
    sentences: changes.flatMap((term) => generalChange(term, agreedFor(term)) ?? []),
  };
}
