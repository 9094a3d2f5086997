// The answers in a stored yes, as they count for the host that runs. Pure.
import { own } from '../platform/json.js';
import { readLegacy, wasNarrowedSince } from './legacy.js';
import type { ConsentRecord } from './record.js';
import { type Answers, addScreen, type Terms } from './terms.js';

/** A yes to single events as one to the summaries of `declared`, which tell less. */
function asSummaries(yes: Terms, declared: Terms): Terms {
  const events = Object.entries(yes.events).map(([name, event]) => [
    name,
    { ...event, by: own(declared.events, name)?.by },
  ]);
  return { ...yes, summaries: declared.summaries, rotateDays: null, trace: false, events: Object.fromEntries(events) };
}

/** The answers in `record`, which is a yes, in whichever form it was stored. */
export function storedAnswers(record: ConsentRecord, declared: Terms): Answers {
  const { answers } = record;
  return answers && !wasNarrowedSince(record, answers) ? answers : readLegacy(record, declared);
}

/**
 * The same, but the first host that sends summaries gives up single events, and with them the ID. A yes to single
 * events that comes after that was given to a version which is still in use, and stands.
 */
export function currentAnswers(record: ConsentRecord, declared: Terms): Answers {
  const answers = storedAnswers(record, declared);
  if (!declared.summaries || answers.yeses.some((yes) => yes.summaries)) return answers;
  const convert = (screens: readonly Terms[]): readonly Terms[] =>
    screens.map((screen) => asSummaries(screen, declared)).reduce<readonly Terms[]>(addScreen, []);
  return { ...answers, yeses: convert(answers.yeses), asked: convert(answers.asked) };
}
