// Finds the flags that a help text lists, with their other spellings and their values.
import { OFF_FLAG } from '../../consent/off-flag.js';
import { type HelpRow, type HelpSection, isLiteral, startsWithFlag, usageRowsOf } from './help-layout.js';

/** A flag as one row of a help text lists it. */
export interface ListedFlag {
  /** Each way to type it, with the dashes, as in `['-w', '--watch']`. */
  readonly spellings: readonly string[];
  /** The values that it accepts, if the help lists them. */
  readonly values: readonly string[];
}

const FLAG = String.raw`--?(?:\[no-\])?(?:\?|[A-Za-z\d](?:[\w.-]*\w)?)`;
/** A flag's value: in brackets, after `=`, as `a|b`, or as a word before the next spelling, as in `-o FILE, --out FILE`. */
const VALUE = String.raw`[= ]?(?:<[^>]*>|\[[^\]]*\]|\{[^}]*\}|\([^)]*\))\.*|=[^\s,]+| [\w.]+(?:\|[\w.-]+)+| \w+(?=, -)`;
const SPELLING = new RegExp(`(${FLAG})(${VALUE})?(?: *[,|/] *| or | +|$)?`, 'gy');

/** The start of a list of values in a description, as Commander, yargs, oclif and people write it. */
const LIST_START = /(?:choices|[<([]options|(?:possible|allowed|valid) values|one of):?\s+/i;
/** The end of that list: a bracket, the end of a sentence, or the next property such as `default:`. */
const LIST_END = /[()[\]>;]|\.(?:\s|$)|,\s+(?:default|preset|env):/;

/** Returns the items of a list such as `"a", "b"` or `a, b or c`. It returns none if any item is not a single word. */
function itemsOf(list: string): string[] {
  const items = list
    .trim()
    .split(/\s*[,|]\s*(?:or\s+)?|\s+or\s+/)
    .map((item) => item.replace(/^["']|["']$/g, ''));
  return items.length > 1 && items.every((item) => /^[A-Za-z\d][\w.+-]*$/.test(item)) ? items : [];
}

function valuesOf(placeholder: string, description: string): string[] {
  const [, described = ''] = description.split(LIST_START);
  const stated = itemsOf(described.split(LIST_END)[0] ?? '');
  if (stated.length > 0) return stated;
  const isList = /[|{]/.test(placeholder);
  const inPlaceholder = isList ? itemsOf(placeholder.replace(/^[= <[{(]+|[>\]}).]+$/g, '')) : [];
  if (inPlaceholder.length > 0) return inPlaceholder.every(isLiteral) ? inPlaceholder : [];
  // What is in brackets lists types or defaults, as `[string | boolean]` does. In a sentence, `a | b` may be a pipeline.
  const [alternatives = ''] =
    /[\w.-]*\w(?: \| [\w.-]*\w){2,}|^ *[\w-]+ \| [\w-]+ *$/.exec(
      description.replace(/\[[^\]]*\]|\(default[^)]*\)/gi, ''),
    ) ?? [];
  const inSentence = itemsOf(alternatives);
  return inSentence.every(isLiteral) ? inSentence : [];
}

/** Returns true for the row of `--help` or `--version`. Declaring either would record such a call as a run. */
function isAboutTool(spellings: readonly string[], takesValue: boolean, description: string): boolean {
  if (spellings.includes('--help') || spellings.includes('-?')) return true;
  if (spellings.includes('--version')) return !takesValue;
  const [only] = spellings.length === 1 ? spellings : [];
  if (only === '-h') return !takesValue && /^$|help|usage/i.test(description);
  return (only === '-v' || only === '-V') && /version/i.test(description);
}

/** A flag of one row, which `isIgnored` if it is never to be declared. */
type ReadFlag = ListedFlag & { readonly isIgnored: boolean };

function flagsOfRow({ term, description }: Pick<HelpRow, 'term' | 'description'>): ReadFlag[] {
  const matches = [...term.matchAll(SPELLING)];
  const placeholder = matches.findLast(([, , value]) => value)?.[2] ?? '';
  const all = matches.flatMap(([, flag = '']) =>
    flag.includes('[no-]') ? [flag.replace('[no-]', ''), flag.replace('[no-]', 'no-')] : flag,
  );
  // In `--color, --no-color` the second is the opposite, and so a flag of its own.
  const opposites = all.filter((flag) => flag.startsWith('--no-') && all.includes(flag.replace('no-', '')));
  const spellings = all.filter((flag) => !opposites.includes(flag));
  const takesValue = placeholder !== '' || /\[(string|number)\]/.test(description);
  const isIgnored = isAboutTool(spellings, takesValue, description) || spellings.includes(OFF_FLAG);
  return [
    { spellings, values: valuesOf(placeholder, description), isIgnored },
    ...opposites.map((flag) => ({ spellings: [flag], values: [], isIgnored: flag === OFF_FLAG })),
  ].filter((flag) => flag.spellings.length > 0);
}

/** Returns the flags in a line such as `acme build [-w] [--mode <dev|prod>]`. In `[-a | -b]` each is a flag of its own. */
function flagsOfUsage(usage: string): ReadFlag[] {
  const mention = new RegExp(
    String.raw`(?<=^|[\s[(|])(?:-\w ?[|,] ?(?=--))?(?=--|-[A-Za-z](?![\w-]))${FLAG}(?:${VALUE})?`,
    'g',
  );
  return (usage.match(mention) ?? []).flatMap((term) => flagsOfRow({ term, description: '' }));
}

/** Returns true for a line that starts with a flag only because the sentence `above` it was wrapped there. */
function isWrappedSentence({ term, description }: HelpRow, above: HelpRow | undefined): boolean {
  const isBelowText = above !== undefined && above.description === '' && !startsWithFlag(above.term);
  return isBelowText && description === '' && /^\S+\w[.,;]( |$)(?!-)|^\S+ [a-z]+[ .,]/.test(term);
}

/** Returns false for a sentence or a shell pipeline, either of which can name the flags of another program. */
function isOwnUsage(line: string): boolean {
  return !/^([A-Z][a-z]+ [a-z]+ |['"])| \| \w/.test(line.replace(/\[[^\]]*\]|<[^>]*>|\([^)]*\)/g, ''));
}

/** Returns the flags that a help text lists in its rows or its usage lines, without `--help` and `--version`. */
export function listedFlagsIn(sections: readonly HelpSection[], commandRows: readonly HelpRow[]): ListedFlag[] {
  const flags = sections
    .filter(({ heading }) => !/examples?$/i.test(heading))
    .flatMap(({ rows }) => rows.filter((row, at) => startsWithFlag(row.term) && !isWrappedSentence(row, rows[at - 1])))
    .flatMap(flagsOfRow);
  // A long usage goes on in the lines below it.
  const usages = usageRowsOf(sections).map(({ term, description }) =>
    [term, ...description.split('\n').filter((line) => /^[[<]|\]/.test(line))].join(' '),
  );
  for (const flag of [...usages, ...commandRows.map(({ term }) => term)].filter(isOwnUsage).flatMap(flagsOfUsage)) {
    const isListed = flags.some(({ spellings }) => spellings.some((each) => flag.spellings.includes(each)));
    if (!isListed) flags.push(flag);
  }
  return flags.filter(({ isIgnored }) => !isIgnored);
}
