// What is left to ask a user who has said yes before. Pure.
import { isAgreedWhole, permitFor } from './coverage.js';
import { leaveOut, withheldNames } from './selection.js';
import { type Answers, covers, type Terms } from './terms.js';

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
  const { events, context } = leaveOut(wanted, withheldNames(seen, agreed));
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
  return covers(agreed, offer) ? undefined : { offer, agreed, earlier: yeses };
}
