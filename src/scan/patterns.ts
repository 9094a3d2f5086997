// Builds long patterns from named parts. V8 compiles a pattern when it is first run, not when it is built.
// A pattern with the `g` flag is only given to `matchAll` and `replace`, which leave its `lastIndex` at 0.

/** A piece of a pattern. Its own flags are ignored, and a string is taken as source. */
export type Part = RegExp | string;

const sourceOf = (part: Part): string => (typeof part === 'string' ? part : part.source);

/** The words of a list that is written with spaces and line breaks between them. */
export function words(list: string): string[] {
  return list.trim().split(/\s+/);
}

/** A part that matches the first of `parts` that fits. */
export function anyOf(...parts: Part[]): string {
  return `(?:${parts.map(sourceOf).join('|')})`;
}

/** A part that matches any word of a list. */
export function anyWord(list: string): string {
  return anyOf(...words(list));
}

/** The pattern that matches `parts` one after another. */
export function sequence(parts: Part[], flags = ''): RegExp {
  return new RegExp(parts.map(sourceOf).join(''), flags);
}

/** The pattern that matches a whole string, in any case, if it is a word of the list. */
export function wholeWord(list: string): RegExp {
  return sequence([/^/, anyWord(list), /$/], 'i');
}

/** The label of the first pattern that is found in `text`. */
export function firstLabel(forms: readonly (readonly [string, RegExp])[], text: string): string | undefined {
  return forms.find(([, pattern]) => pattern.test(text))?.[0];
}
