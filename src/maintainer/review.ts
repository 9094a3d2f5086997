// Implements `askfirst docs --check`, which compares the saved page about what a tool collects with the current one.
import { termsOf } from '../consent/declared-terms.js';
import { fromTermList, toTermList } from '../consent/legacy.js';
import { openQuestion } from '../consent/question.js';
import type { Settings } from '../engine/settings.js';
import { escapeControls, parseObject } from '../platform/json.js';
import { describeChanges } from '../terminal/changes.js';

const MARK = '<!-- What a yes covers, for askfirst docs --check: ';

/**
 * Returns the HTML comment in which the generated page records what users consent to, so that `--check` can later tell
 * which changes need new consent.
 */
export function termsLine(settings: Settings): string {
  const terms = termsOf(settings);
  const { origin } = settings.destination;
  const json = JSON.stringify({ destination: origin, terms: toTermList(terms), context: terms.context });
  return `${MARK}${escapeControls(json).replaceAll('>', '\\u003e').replaceAll('--', '-\\u002d')} -->`;
}

/**
 * Describes the changes that will prompt users for consent again. `line` is the HTML comment in which the saved
 * disclosure page records what users consented to.
 */
function questions(line: string | undefined, settings: Settings): string[] {
  const { destination, terms, context } = parseObject(line?.slice(MARK.length, line.lastIndexOf('-->'))) ?? {};
  const saved = fromTermList(terms);
  if (!saved) return ['That page does not record its terms, so whether users will be asked again is not known.'];
  const { origin } = settings.destination;
  const yes = { ...saved, context: Array.isArray(context) ? context : undefined };
  const question = openQuestion(termsOf(settings), { yeses: [yes], asked: [], leftOut: [] });
  const { rows, sentences } = question ? describeChanges(question) : { rows: [], sentences: [] as string[] };
  if (origin && destination && origin !== destination)
    sentences.unshift(`Events go to ${origin}, in place of ${destination}.`);
  const changes = [...sentences, ...rows.map(([event, change]) => `${event}: ${change}`)];
  if (changes.length === 0) return ['No change needs a new yes.'];
  return ['Users who said yes will be asked again about:', ...changes.map((change) => `  ${change}`)];
}

/**
 * Compares the `saved` page about what a tool collects with a `fresh` one. Returns a diff and its effect on consent as
 * lines to print, or `[]` if the page is current.
 */
export function review(file: string, saved: string, fresh: string, settings: Settings): string[] {
  const linesOf = (text: string): string[] => text.trimEnd().split(/[ \t]*\r?\n/);
  const isTermsLine = (line: string): boolean => line.startsWith(MARK);
  const visible = (text: string): string[] =>
    linesOf(
      linesOf(text)
        .filter((line) => !isTermsLine(line))
        .join('\n'),
    );
  const [before, now] = [visible(saved), visible(fresh)];
  const savedTerms = linesOf(saved).find(isTermsLine);
  if (before.join('\n') === now.join('\n') && savedTerms === termsLine(settings)) return [];
  const onlyIn = (a: string[], b: string[], mark: string): string[] =>
    a.filter((line) => !b.includes(line)).map((line) => `${mark} ${line}`);
  return [
    `${file} is out of date. Write it again with askfirst docs.`,
    ...onlyIn(before, now, '-'),
    ...onlyIn(now, before, '+'),
    '',
    ...questions(savedTerms, settings),
  ];
}
