import { type Json, own } from '../../platform/json.js';

/** What every field accepts. */
export interface FieldOptions {
  /** Shown beside the field in `preview` and on the disclosure page. */
  readonly description?: string;
}

/** Carries the type of the values that a field takes. Never present at run time. */
export interface Takes<Value> {
  readonly takes?: { readonly value: Value };
}

/** A field's kind, and those of its options that decide how much it tells. A yes is stored with these. */
export type Limits = { readonly kind: string; readonly item?: Limits };

/** What turning a value into a property may need from outside. */
export interface Tools {
  hash(text: string): string;
  /** Called for text that is too long. */
  shorten(text: string, length: number): string;
  readonly nodeCodes: readonly string[];
  framesOf(thrown: unknown, root: string, max: number): string[];
}

/** Where a value came from: `free` may be anything, a `constant` was declared, and `made` is askfirst's own. */
export type Origin = 'free' | 'constant' | 'made';

/** What a public report may show of a value: nothing, the value itself, its bucket, or the places in a stack. */
export type Publication = 'hidden' | 'label' | 'boolean' | 'duration' | 'integer' | 'stack';

/** The scanner's rules for free text that a field is spared. */
export type Allowed = readonly ('hostname' | 'relative_path' | 'identifier')[];

/** Labels for numbers, each with its inclusive upper edge, in rising order. */
export type Buckets = readonly (readonly [label: string, edge: number])[];

/** Labels that nobody declared: their form, and how many of them one field may have in a summary. */
export interface OpenLabels {
  readonly pattern: RegExp;
  readonly max: number;
  /** For the disclosure page and the plain preview, in Markdown. */
  readonly description: string;
}

/** All that the client, the receiver and the report know about one kind of field. `all.ts` lists the kinds. */
export interface Kind<Shape, Make = unknown, Options = object> {
  // Declaring a field.

  /** What maintainers call as `field.NAME()`; `undefined` if only askfirst declares such fields. */
  readonly make: Make;
  /** The keys of its options, besides `description`. */
  readonly options?: readonly string[];
  /** The options that name something on the maintainer's machine, each with its stand-in where JSON is read. */
  readonly localOptions?: Readonly<Record<string, string>>;
  /** Throws for a wrong declaration. */
  check?(field: Shape, where: string): void;

  // Sending, receiving and publishing a value.

  /** What it sends for `value`, or `undefined` if the value is of the wrong kind. */
  reduce(field: Shape, value: unknown, tools: Tools): Json | undefined;
  /** True if it sends an array. */
  readonly isList?: boolean;
  /** Decides how closely the scanner reads what it sends. */
  readonly origin: Origin;
  /** A word of askfirst's own that a `free` kind sends in place of a value. The scanner does not read it. */
  readonly placeholder?: string;
  /** For free text, which gets the scanner's strict rules and is called out to users. */
  freeText?(field: Shape): { readonly allow: Allowed; readonly isOmittedOnLeak: boolean };
  /** What a receiver keeps of a value that anyone may have sent: only what `reduce` could have given. */
  admit(field: Shape, sent: unknown, tools: Pick<Tools, 'nodeCodes'>): Json | undefined;
  readonly publishedAs: Publication;

  // Telling users.

  /** A value that it takes, for `preview`. */
  example(field: Shape): unknown;
  /** What it can send, in Markdown, for the disclosure page and the plain preview. */
  describe(field: Shape): string;
  /** For a kind that users must hear of on the first screen: its name there, and what that can then not rule out. */
  readonly calledOut?: { readonly words: string; readonly mayShow: 'paths' | 'anything' };
  /** The words before that description in a list, as in "each one of …". */
  readonly inList?: string;
  /** How many different values it can send. Absent, or `undefined`, if there is no bound. */
  size?(field: Shape, nodeCodes: readonly string[]): bigint | undefined;
  /** For a kind whose options decide how much it tells. */
  readonly limits?: {
    of(field: Shape): Options;
    /** For each of those options, whether a value tells no more than the one that was agreed. */
    readonly tellsNoMore: { readonly [Key in keyof Options]: (value: Options[Key], agreed: Options[Key]) => boolean };
    /** For the prompt. */
    inWords(limits: Options): string;
  };

  // Counting it in a summary.

  /** Every label under which a summary may count it. An open kind has none, and cannot be counted without `openLabels`. */
  labels?(field: Shape): readonly string[] | undefined;
  /** For an open kind that a summary can count, unless it has noise. */
  readonly openLabels?: OpenLabels;
  /** The labels that a sent value counts towards. Default: the value itself. */
  labelsFor?(field: Shape, sent: Json): string[];
  /** `choices` can each be unused, and `ranges` are called so to users. */
  readonly labelsAre?: 'choices' | 'ranges';
  /** The label which says that a feature was not used. */
  readonly unusedLabel?: string;
  /** How many different sets of labels one value can count towards. Default: one for each label. */
  countedSize?(field: Shape): bigint;
}

/** The limits of a field of this kind. */
export function limitsBy<Shape extends Limits>(kind: Kind<Shape>, field: Shape): Limits {
  return { kind: field.kind, ...kind.limits?.of(field) };
}

/** True if `limits`, of this kind, tell no more than `agreed`. An option that the kind does not know must be the same. */
export function isWithinBy(kind: Kind<Limits> | undefined, limits: Limits, agreed: Limits | undefined): boolean {
  const tests = kind?.limits?.tellsNoMore as Record<string, (value: unknown, agreed: unknown) => boolean> | undefined;
  return Object.entries(limits).every(([option, value]) => {
    const agreedValue = own<unknown>(agreed, option);
    if (agreedValue === undefined) return false;
    return own(tests, option)?.(value, agreedValue) ?? JSON.stringify(value) === JSON.stringify(agreedValue);
  });
}

/** The label of the bucket that holds `value`. */
export function bucketOf(buckets: Buckets, value: number): string | undefined {
  return buckets.find(([, edge]) => value <= edge)?.[0];
}

export const labelsOf = (buckets: Buckets): string[] => buckets.map(([label]) => label);

export const isNoLarger = (value: number, agreed: number): boolean => value <= agreed;

export function isSubset(list: readonly unknown[], agreed: unknown): boolean {
  return Array.isArray(agreed) && list.every((member) => agreed.includes(member));
}

/** `sent` if it is a string that `pattern` matches. */
export function matching(pattern: RegExp, sent: unknown): string | undefined {
  return typeof sent === 'string' && pattern.test(sent) ? sent : undefined;
}

/** `kept`, or the very array that was `sent` if the two are alike, by which a receiver sees that nothing changed. */
export function sameIfAlike(kept: Json[], sent: unknown[]): Json[] {
  return kept.length === sent.length && kept.every((item, at) => item === sent[at]) ? (sent as Json[]) : kept;
}

function codeSpan(word: string): string {
  let fence = '`';
  while (word.includes(fence)) fence += '`';
  // Markdown takes one space off each end, if both have one.
  const space = /^`|`$|^\s.*\S.*\s$/s.test(word) ? ' ' : '';
  return fence + space + word + space + fence;
}

/** Words as Markdown code, without repeats. */
export function asCode(words: readonly string[]): string {
  return [...new Set(words)].map(codeSpan).join(', ');
}

/** True for a finite number from 0 up. */
export function isAmount(value: unknown): value is number {
  return Number.isFinite(value) && (value as number) >= 0;
}
