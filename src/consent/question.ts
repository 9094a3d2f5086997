// What is left to ask a user who has said yes before. Pure.
import { maxIn } from '../declaration/kinds/list-of.js';
import { own } from '../platform/json.js';
import { isAgreedWhole, limitsIn, permitFor } from './coverage.js';
import { leaveOut, withheldNames } from './selection.js';
import { type Answers, allows, contextWhere, covers, cutLists, type Terms } from './terms.js';

/** The prompt shows how `offer` differs from `agreed`, and a yes stores `offer`. */
export interface Question {
  readonly offer: Terms;
  /** The part of the offer that has a yes already, with the conditions of that yes. */
  readonly agreed: Terms;
  /** All earlier yeses, for saying what something was before. */
  readonly earlier: readonly Terms[];
}

/** `wanted` less what the user has `seen` and has not `agreed` to. */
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

/** The question about what a host declares and the user has neither agreed to nor refused, if there is any. */
export function openQuestion(declared: Terms, { yeses, asked, leftOut }: Answers): Question | undefined {
  if (isAgreedWhole(declared, yeses)) return undefined;
  const wanted = leaveOut(declared, leftOut);
  const conditionsChanged = !permitFor(wanted, yeses);
  const conditionsRefused = conditionsChanged && permitFor(wanted, asked);
  if (conditionsRefused) return undefined;

  // New conditions are one change among others, so the events are compared under those of the latest yes.
  const { collector, retentionDays, summaries } = (conditionsChanged && yeses.at(-1)) || wanted;
  const comparable = { ...wanted, collector, retentionDays, summaries };
  const agreed = permitFor(comparable, yeses) ?? { ...comparable, events: {} };
  const seen = permitFor(comparable, [...yeses, ...asked]) ?? agreed;
  const offer = withoutRefused(wanted, seen, agreed);
  // A whole list whose members all fit the `max` that was agreed is no reason to ask.
  const today = cutLists(offer, (event, field) => own(own(offer.events, event)?.wholeLists, field));
  return covers(agreed, today) ? undefined : { offer, agreed, earlier: yeses };
}
