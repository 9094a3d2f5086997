/** HTML that is safe to insert in the page. Only the `html` template tag creates it. */
export interface Html {
  readonly markup: string;
}

type Content = Html | string | number | false | undefined | readonly Content[];

/**
 * Replaces control characters, lone surrogates, line separators and bidirectional overrides with `\uXXXX`, so that
 * untrusted text cannot control a terminal or reorder what is shown.
 */
export function escapeControls(text: string): string {
  const spell = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return text.replace(/[\p{Cc}\p{Cs}\p{Bidi_Control}\u2028\u2029]/gu, spell);
}

function markupOf(content: Content): string {
  if (content === false || content === undefined) return '';
  if (typeof content === 'object') return 'markup' in content ? content.markup : content.map(markupOf).join('');
  return escapeControls(`${content}`).replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);
}

/** A template tag that HTML-escapes every interpolated string. */
export function html(parts: TemplateStringsArray, ...contents: Content[]): Html {
  return { markup: parts.map((part, at) => part.replace(/\n\s+/g, '\n') + markupOf(contents[at])).join('') };
}

/** Renders text as HTML, with the parts between backticks as `<code>`. */
export function withCode(text: string): Html[] {
  return text.split('`').map((part, at) => (at % 2 === 1 ? html`<code>${part}</code>` : html`${part}`));
}
