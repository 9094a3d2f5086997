import { escapeControls, isObject } from '../platform/json.js';
import { sleep } from '../platform/time.js';
import type { Env } from '../platform/variables.js';

export const WIDTH: number = 80;

/** Ways to make text stand out. Applied after wrapping, so that widths count only what is seen. */
export type Styles = Record<'bold' | 'dim' | 'green' | 'yellow', (text: string) => string>;

/** Styles for a stream: none unless it is a terminal that shows them and `NO_COLOR` is unset. */
export function stylesFor(stream: { readonly isTTY?: boolean }, env: Env): Styles {
  const on = stream.isTTY && !env.NO_COLOR && env.TERM !== 'dumb';
  const style =
    (code: number) =>
    (text: string): string =>
      on ? `\x1b[${code}m${text}\x1b[0m` : text;
  return { bold: style(1), dim: style(2), green: style(32), yellow: style(33) };
}

/** Breaks a line wherever it reaches the width. */
export function hardWrap(line: string): string[] {
  return line.match(new RegExp(`.{1,${WIDTH}}`, 'gsu')) ?? [''];
}

/** Wraps at spaces. The first line starts with `lead`, and the others with `indent` spaces. */
export function wrap(text: string, lead = '', indent: number = lead.length): string {
  const lines = [lead];
  let empty = true;
  for (const word of text.split(/\s+/).filter(Boolean)) {
    const joined = `${lines.at(-1)}${empty ? '' : ' '}${word}`;
    if (joined.length <= WIDTH) lines[lines.length - 1] = joined;
    // A path or URL gives up its indent before it gives up being in one piece.
    else lines.push(...hardWrap(' '.repeat(Math.max(0, Math.min(indent, WIDTH - word.length))) + word));
    empty = false;
  }
  return lines
    .map((line) => line.trimEnd())
    .filter(Boolean)
    .join('\n');
}

/** Two columns, the second wrapped. */
export function table(rows: readonly (readonly [string, string])[], maxIndent = 38): string {
  const width = Math.min(maxIndent, Math.max(...rows.map(([label]) => label.length)) + 4);
  return rows.map(([label, text]) => wrap(text, `  ${label}  `.padEnd(width), width)).join('\n');
}

/** Paragraphs with a blank line between them. Empty ones are left out. */
export function paragraphs(...parts: (string | false | null | undefined)[]): string {
  return parts.filter(Boolean).join('\n\n');
}

/** `1 event` or `2 events`; in anonymous mode `1 summary` or `2 summaries`. */
export function events(count: number, areSummaries = false): string {
  const [one, many] = areSummaries ? ['summary', 'summaries'] : ['event', 'events'];
  return `${count} ${count === 1 ? one : many}`;
}

/** A time as in `2026-01-31 09:30`. */
export function when(time: string): string {
  return time.slice(0, 16).replace('T', ' ');
}

/** The counts of a summary, as in `first_run (1), built (4)`. Under noise an event can lack its total. */
export function totalsIn(counts: Record<string, unknown>): string {
  return Object.entries(counts)
    .map(([key, entry]) => `${key} (${(isObject(entry) && entry.total) || 0})`)
    .join(', ');
}

/** A share from 0 to 1, as in `2.5%`. */
export function percent(share: number): string {
  return `${Number((share * 100).toPrecision(6))}%`;
}

/** Writes to a stream and waits until it is out. A closed pipe is not an error. */
export async function print(stream: NodeJS.WriteStream, text: string): Promise<void> {
  const ignore = (): void => {};
  stream.on('error', ignore).write(`${escapeControls(text)}\n`);
  // Not by the callback of `write`, which hosts and test runners that wrap the stream often drop.
  while (stream.writableLength > 0 && !stream.errored) await sleep(10);
  await new Promise((resolve) => setImmediate(resolve));
  stream.off('error', ignore);
}
