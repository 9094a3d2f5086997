import { attempt, codeOf } from '../platform/attempt.js';
import { escapeControls, isObject } from '../platform/json.js';
import { fs } from '../platform/node.js';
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

const loadWrapping = (): typeof import('../vendor/fast-wrap-ansi.js') => require('./vendor/fast-wrap-ansi.cjs');

/** The columns that `text` takes on a terminal. */
export function widthOf(text: string): number {
  return /^[ -~]*$/.test(text) ? text.length : loadWrapping().stringWidth(text);
}

/** Breaks a line wherever it reaches `width`. */
export function hardWrap(line: string, width: number = WIDTH): string[] {
  if (widthOf(line) <= width) return [line];
  return loadWrapping().wrapAnsi(line, width, { wordWrap: false, trim: false }).split('\n');
}

/** A command at the end of a text, as in `To stop: npx acme telemetry off`. */
const COMMAND = /(?<=^|: )(?:[^\s:]+ ){1,5}telemetry(?: \S+){1,4}$/;

/** The words of `text`, without control characters. A command is one word, so that it can be copied in one piece. */
function wordsIn(text: string): string[] {
  const plain = text.replace(/[\s\p{Cc}\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]+/gu, ' ').trim();
  const [found = ''] = COMMAND.exec(plain) ?? [];
  const command = found.length <= WIDTH ? found : '';
  return [...plain.slice(0, plain.length - command.length).split(' '), command].filter(Boolean);
}

/** How text is laid out for a certain width. */
export interface TextLayout {
  /** Wraps at spaces. The first line starts with `lead`, and the others with `indent` spaces. */
  wrap(text: string, lead?: string, indent?: number): string;
  /** Two columns, the second wrapped. */
  table(rows: readonly (readonly [string, string])[], maxIndent?: number): string;
}

function layoutFor(width: number): TextLayout {
  function wrap(text: string, lead = '', indent: number = lead.length): string {
    const lines = [lead];
    for (const [at, word] of wordsIn(text).entries()) {
      const joined = `${lines.at(-1)}${at === 0 ? '' : ' '}${word}`;
      if (widthOf(joined) <= width) lines[lines.length - 1] = joined;
      // A path, URL or command gives up its indent before it gives up being in one piece.
      else lines.push(...hardWrap(' '.repeat(Math.max(0, Math.min(indent, width - widthOf(word)))) + word));
    }
    return lines
      .map((line) => line.trimEnd())
      .filter(Boolean)
      .join('\n');
  }
  function table(rows: readonly (readonly [string, string])[], maxIndent = 38): string {
    const indent = Math.min(maxIndent, Math.max(...rows.map(([label]) => label.length)) + 4);
    return rows.map(([label, text]) => wrap(text, `  ${label}  `.padEnd(indent), indent)).join('\n');
  }
  return { wrap, table };
}

export const ON_SCREEN: TextLayout = layoutFor(WIDTH);
/** For a host that shows the text by its own means. */
export const UNWRAPPED: TextLayout = layoutFor(Infinity);

export const wrap: TextLayout['wrap'] = ON_SCREEN.wrap;
export const table: TextLayout['table'] = ON_SCREEN.table;

/** At most the first `count` lines of `text`, with dots where the rest was. */
export function firstLines(text: string, count: number): string {
  const lines = text.split('\n');
  if (lines.length <= count) return text;
  const [last] = hardWrap(lines[count - 1] ?? '', WIDTH - 3);
  return [...lines.slice(0, count - 1), `${last}...`].join('\n');
}

export const countLines = (text: string): number => (text === '' ? 0 : text.split('\n').length);

/** `a, b and c`, or with another last `word`. */
export function listed(items: readonly string[], word = 'and'): string {
  return items.length < 2 ? items.join('') : `${items.slice(0, -1).join(', ')} ${word} ${items.at(-1)}`;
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

/** True for the error of a pipe whose reader has left, as `head` does. That is no failure. */
export const isClosedPipe = (error: unknown): boolean => ['EPIPE', 'ECONNRESET', 'EOF'].includes(codeOf(error));

/** Node's stream for a file drops what a short write leaves over, as on a disk that fills up. `writeFileSync` does not. */
function write(stream: NodeJS.WriteStream & { readonly fd?: number }, text: string): void {
  const { fd = -1 } = stream;
  const isWrapped = stream.write !== Object.getPrototypeOf(stream).write;
  try {
    if (!isWrapped && attempt(() => fs.fstatSync(fd).isFile())) fs.writeFileSync(fd, text);
    else stream.write(text);
  } catch (error) {
    stream.emit('error', error);
  }
}

/**
 * Writes a line to a stream and waits until it is out. Never throws: it gives the code of the error, such as `ENOSPC`,
 * if the text was not written whole. The stream emits that error too.
 */
export async function print(stream: NodeJS.WriteStream, text: string): Promise<string | undefined> {
  let failure: unknown;
  const onError = (error: unknown): void => {
    failure ??= error;
  };
  write(stream.on('error', onError), `${escapeControls(text)}\n`);
  // Not by the callback of `write`, which hosts and test runners that wrap the stream often drop.
  while (stream.writableLength > 0 && !stream.errored && !failure) await sleep(10);
  await new Promise((resolve) => setImmediate(resolve));
  stream.off('error', onError);
  return failure && !isClosedPipe(failure) ? codeOf(failure) : undefined;
}
