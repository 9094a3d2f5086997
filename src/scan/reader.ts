/** A piece of text that may be personal data, with some of the text before and after it. */
export interface Candidate {
  readonly token: string;
  readonly before: string;
  readonly after: string;
}

/** Detects one kind of identifying string in free text, such as host names or UUIDs. */
export interface Detector {
  /**
   * A global regex that finds candidates for personal data. It must start at a token boundary, to keep matching linear
   * in time.
   */
  readonly tokens: RegExp;
  /** Returns a fixed name for the kind of personal data, such as `domain`, if the candidate text is a real match. */
  readonly label: (candidate: Candidate) => string | false | undefined;
}

/**
 * Creates a detector that reports every match of the regex `tokens` as personal data of the kind `label`, regardless of
 * the surrounding text.
 */
export function byShape(label: string, tokens: RegExp): Detector {
  return { tokens, label: () => label };
}

/** The contents of a regex character class for letters and digits of most scripts, and `_`. */
export const LETTER = '\\w\\xc0-\\u1fff\\u3040-\\ud7ff';
