import type { Json } from '../platform/json.js';

/** What every field accepts. */
export interface FieldOptions {
  /** Shown beside the field in `preview` and on the disclosure page. */
  readonly description?: string;
}

/** Carries the type of the values that a field takes. Never present at run time. */
export interface Takes<Value> {
  readonly takes?: { readonly value: Value };
}

/** What turning a value into a property may need from outside. */
export interface Tools {
  hash(text: string): string;
  /** Called for text that is too long. */
  shorten(text: string, length: number): string;
  nodeCodes(): readonly string[];
  framesOf(thrown: unknown, root: string | { readonly href: string }, max: number): string[];
}

/** All that askfirst knows about one kind of field. Each is a file in `kinds/`. */
export interface Kind<Shape, Options = object> {
  /** The keys of its options, besides `description`. */
  readonly options?: readonly string[];
  /** Throws for a wrong declaration. */
  check?(field: Shape, where: string): void;
  /** What it sends for `value`, or `undefined` if the value is of the wrong kind. */
  reduce(field: Shape, value: unknown, tools: Tools): Json | undefined;
  /** A value that it takes, for `preview`. */
  example(field: Shape): unknown;
  /** What it can send, in Markdown, for the disclosure page and the plain preview. */
  describe(field: Shape): string;
  /** How many different values it can send. Absent, or `undefined`, if there is no bound. */
  size?(field: Shape, nodeCodes: readonly string[]): bigint | undefined;
  /** For a kind whose options decide how much it tells. A yes is stored with these, and `limits.ts` compares them. */
  readonly limits?: {
    of(field: Shape): Options;
    /** For the prompt. */
    inWords(limits: Options): string;
  };
  /** Every label under which a summary may count it. An open kind has none, and cannot be counted. */
  labels?(field: Shape): readonly string[] | undefined;
  /** The labels that a sent value counts towards. Default: the value itself. */
  labelsFor?(field: Shape, sent: Json): string[];
}

/** Words as Markdown code, without repeats. */
export function asCode(words: readonly string[]): string {
  return [...new Set(words)].map((word) => `\`${word}\``).join(', ');
}

/** True for a finite number from 0 up. */
export function isAmount(value: unknown): value is number {
  return Number.isFinite(value) && (value as number) >= 0;
}
