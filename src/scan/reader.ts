/** A token, with a little of the text on each side. */
export interface Sighting {
  readonly token: string;
  readonly before: string;
  readonly after: string;
}

/** Recognises one kind of thing for the strict rules. */
export interface Reader {
  /** A global pattern for the candidates. It starts at a token's edge, so that time stays linear. */
  readonly tokens: RegExp;
  /** A fixed label if the token is of this kind. */
  readonly label: (sighting: Sighting) => string | false | undefined;
}

/** A reader for which the shape of a token is enough. */
export function byShape(label: string, tokens: RegExp): Reader {
  return { tokens, label: () => label };
}

/** The inside of a character class: letters and digits of any script, and `_`. */
export const LETTER = '\\w\\xc0-\\u1fff\\u3040-\\ud7ff';
