// Converts consent for single events when the tool switches to anonymous summaries. No side effects.
import { own } from '../platform/json.js';
import { type Answers, addTerms, type Terms } from './terms.js';

/** Converts consent for single events into consent for the summaries in `declared`, which reveal less. */
function asSummaries(yes: Terms, declared: Terms): Terms {
  const events = Object.entries(yes.events).map(([name, event]) => [
    name,
    { ...event, by: own(declared.events, name)?.by },
  ]);
  return { ...yes, summaries: declared.summaries, rotateDays: null, trace: false, events: Object.fromEntries(events) };
}

/**
 * Converts the stored answers to summaries the first time that an anonymous version of the tool reads them, which also
 * gives up the ID. Otherwise returns the same object. Consent for single events given after that conversion is kept,
 * since it belongs to another version that is still in use.
 */
export function answersFor(declared: Terms, answers: Answers): Answers {
  if (!declared.summaries || answers.yeses.some((yes) => yes.summaries)) return answers;
  const convert = (screens: readonly Terms[]): readonly Terms[] =>
    screens.map((screen) => asSummaries(screen, declared)).reduce<readonly Terms[]>(addTerms, []);
  return { ...answers, yeses: convert(answers.yeses), asked: convert(answers.asked) };
}
