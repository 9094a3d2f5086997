// Works out what to ask a user when the tool collects more than they consented to earlier. No side effects.
import { maxIn } from '../declaration/kinds/list-of.js';
import { own } from '../platform/json.js';
import { isAgreedWhole, limitsIn, permitFor } from './coverage.js';
import { leaveOut, withheldNames } from './selection.js';
import { type Answers, allows, contextWhere, covers, cutLists, type Terms } from './terms.js';

/**
 * A consent prompt about changes in what the tool collects. It shows how `offer` differs from `agreed`, and accepting
 * stores `offer`.
 */
export interface Question {
  readonly offer: Terms;
  /** The part of the offer that the user has already consented to, with the recipient and retention agreed then. */
  readonly agreed: Terms;
  /** Every earlier consent, so that the prompt can show what a setting was before. */
  readonly earlier: readonly Terms[];
}

/** Returns `wanted` without the parts that the user was shown before (`seen`) and did not accept (`agreed`). */
function withoutRefused(wanted: Terms, seen: Terms, agreed: Terms): Terms {
  const cut = cutLists(wanted, (event, field) => {
    const [wantedMax, seenMax, agreedMax] = [wanted, seen, agreed].map((terms) => maxIn(limitsIn(terms, event, field)));
    return seenMax === wantedMax ? agreedMax : undefined;
  });
  const { events } = leaveOut(cut, withheldNames(seen, agreed));
  const context = contextWhere(wanted.context, (name) => allows(agreed, name) || !allows(seen, name));
  const rotateDays = seen.rotateDays === wanted.rotateDays ? agreed.rotateDays : wanted.rotateDays;
  return { ...wanted, rotateDays, trace: seen.trace ? agreed.trace : wanted.trace, context, events };
}

/**
 * Returns a prompt for the declared items that the user has neither accepted nor refused, or `undefined` if none
 * remain.
 */
export function openQuestion(declared: Terms, { yeses, asked, leftOut }: Answers): Question | undefined {
  if (isAgreedWhole(declared, yeses)) return undefined;
  const wanted = leaveOut(declared, leftOut);
  const conditionsChanged = !permitFor(wanted, yeses);
  const conditionsRefused = conditionsChanged && permitFor(wanted, asked);
  if (conditionsRefused) return undefined;

  // If the recipient, retention or mode changed, compare events under the old settings, so that unchanged events are
  // not shown as new.
  const { collector, retentionDays, summaries } = (conditionsChanged && yeses.at(-1)) || wanted;
  const comparable = { ...wanted, collector, retentionDays, summaries };
  const agreed = permitFor(comparable, yeses) ?? { ...comparable, events: {} };
  const seen = permitFor(comparable, [...yeses, ...asked]) ?? agreed;
  const offer = withoutRefused(wanted, seen, agreed);
  // A list without `max` needs no new consent while all its declared members fit the `max` that was agreed.
  const today = cutLists(offer, (event, field) => own(own(offer.events, event)?.wholeLists, field));
  return covers(agreed, today) ? undefined : { offer, agreed, earlier: yeses };
}
