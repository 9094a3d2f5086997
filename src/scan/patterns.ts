// Helpers that build long regular expressions from named parts. Building is cheap, because V8 compiles a pattern on
// first use. Patterns with the `g` flag are shared, so use them only with `matchAll` and `replace`, which leave
// `lastIndex` at 0.

/** A piece of a regular expression: a RegExp, whose flags are ignored, or a string of regex source. */
export type Part = RegExp | string;

const sourceOf = (part: Part): string => (typeof part === 'string' ? part : part.source);

/** Splits a whitespace-separated list into its words. */
export function words(list: string): string[] {
  return list.trim().split(/\s+/);
}

/** Returns regex source that matches any one of `parts`. */
export function anyOf(...parts: Part[]): string {
  return `(?:${parts.map(sourceOf).join('|')})`;
}

/** Returns regex source that matches any word of a whitespace-separated list. */
export function anyWord(list: string): string {
  return anyOf(...words(list));
}

/** Concatenates `parts` into one regular expression. */
export function sequence(parts: Part[], flags = ''): RegExp {
  return new RegExp(parts.map(sourceOf).join(''), flags);
}

/** Returns a case-insensitive regular expression that matches a string only if it is one of the words in `list`. */
export function wholeWord(list: string): RegExp {
  return sequence([/^/, anyWord(list), /$/], 'i');
}

/** Returns the label of the first `[label, pattern]` pair whose pattern matches `text`. */
export function firstLabel(forms: readonly (readonly [string, RegExp])[], text: string): string | undefined {
  return forms.find(([, pattern]) => pattern.test(text))?.[0];
}
