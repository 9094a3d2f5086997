/** A token that may be personal data, with some of the text before and after it. */
export interface Candidate {
  readonly token: string;
  readonly before: string;
  readonly after: string;
}

/** Detects one kind of identifying token in free text, such as host names or UUIDs, for the scanner's strict rules. */
export interface Detector {
  /** A global regex that finds candidate tokens. It must start at a token boundary, to keep matching linear in time. */
  readonly tokens: RegExp;
  /** Returns a constant label, such as `domain`, if the candidate token is a real match. */
  readonly label: (candidate: Candidate) => string | false | undefined;
}

/** Creates a detector that reports every match of `tokens` under `label`, regardless of the surrounding text. */
export function byShape(label: string, tokens: RegExp): Detector {
  return { tokens, label: () => label };
}

/** The contents of a regex character class for letters and digits of most scripts, and `_`. */
export const LETTER = '\\w\\xc0-\\u1fff\\u3040-\\ud7ff';
