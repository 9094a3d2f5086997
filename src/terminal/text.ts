import { attempt, codeOf } from '../platform/attempt.js';
import { escapeControls, isObject } from '../platform/json.js';
import { fs } from '../platform/node.js';
import { sleep } from '../platform/time.js';
import type { Env } from '../platform/variables.js';

/** The number of columns that terminal output is wrapped to. */
export const WIDTH: number = 80;

/** Functions that add ANSI styles. Apply them after wrapping, so that escape codes do not count towards the width. */
export type Styles = Record<'bold' | 'dim' | 'green' | 'yellow', (text: string) => string>;

/** Returns the ANSI styles for a stream. They do nothing if it is not a TTY, `NO_COLOR` is set or `TERM` is `dumb`. */
export function stylesFor(stream: { readonly isTTY?: boolean }, env: Env): Styles {
  const on = stream.isTTY && !env.NO_COLOR && env.TERM !== 'dumb';
  const style =
    (code: number) =>
    (text: string): string =>
      on ? `\x1b[${code}m${text}\x1b[0m` : text;
  return { bold: style(1), dim: style(2), green: style(32), yellow: style(33) };
}

const loadWrapping = (): typeof import('../vendor/fast-wrap-ansi.js') => require('./vendor/fast-wrap-ansi.cjs');

/** Returns how many terminal columns `text` occupies. */
export function widthOf(text: string): number {
  return /^[ -~]*$/.test(text) ? text.length : loadWrapping().stringWidth(text);
}

/** Splits a line into pieces of at most `width` columns, even in the middle of a word. */
export function hardWrap(line: string, width: number = WIDTH): string[] {
  if (widthOf(line) <= width) return [line];
  return loadWrapping().wrapAnsi(line, width, { wordWrap: false, trim: false }).split('\n');
}

/** Matches a suggested command at the end of a message, as in `To stop: npx acme telemetry off`. */
const COMMAND = /(?<=^|: )(?:[^\s:]+ ){1,5}telemetry(?: \S+){1,4}$/;

/**
 * Splits `text` into words for wrapping, and removes control characters. A trailing command counts as one word, so that
 * it stays on one line for copying.
 */
function wordsIn(text: string): string[] {
  const plain = text.replace(/[\s\p{Cc}\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]+/gu, ' ').trim();
  const [found = ''] = COMMAND.exec(plain) ?? [];
  const command = found.length <= WIDTH ? found : '';
  return [...plain.slice(0, plain.length - command.length).split(' '), command].filter(Boolean);
}

/** Functions that wrap text and tables to a fixed width. */
export interface TextLayout {
  /** Wraps `text` at spaces. The first line starts with `lead`, and the others with `indent` spaces. */
  wrap(text: string, lead?: string, indent?: number): string;
  /** Formats rows as a two-column table, and wraps the second column. */
  table(rows: readonly (readonly [string, string])[], maxIndent?: number): string;
}

function layoutFor(width: number): TextLayout {
  function wrap(text: string, lead = '', indent: number = lead.length): string {
    const lines = [lead];
    for (const [at, word] of wordsIn(text).entries()) {
      const joined = `${lines.at(-1)}${at === 0 ? '' : ' '}${word}`;
      if (widthOf(joined) <= width) lines[lines.length - 1] = joined;
      // Reduce the indent if that keeps a long path, URL or command on one line.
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

/** The text layout for a terminal, 80 columns wide. */
export const ON_SCREEN: TextLayout = layoutFor(WIDTH);
/** A text layout that never wraps, for a tool that shows the consent notice in its own UI. */
export const UNWRAPPED: TextLayout = layoutFor(Infinity);

/** Wraps text at spaces to 80 columns. */
export const wrap: TextLayout['wrap'] = ON_SCREEN.wrap;
/** Formats rows as a two-column table, 80 columns wide. */
export const table: TextLayout['table'] = ON_SCREEN.table;

/** Truncates `text` to `count` lines, and ends it with `...` if anything was cut. */
export function firstLines(text: string, count: number): string {
  const lines = text.split('\n');
  if (lines.length <= count) return text;
  const [last] = hardWrap(lines[count - 1] ?? '', WIDTH - 3);
  return [...lines.slice(0, count - 1), `${last}...`].join('\n');
}

/** Returns the number of lines in `text`, which is 0 for an empty string. */
export const countLines = (text: string): number => (text === '' ? 0 : text.split('\n').length);

/** Joins items as `a, b and c`. `word` replaces "and". */
export function listed(items: readonly string[], word = 'and'): string {
  return items.length < 2 ? items.join('') : `${items.slice(0, -1).join(', ')} ${word} ${items.at(-1)}`;
}

/** Joins paragraphs with blank lines, and skips empty ones. */
export function paragraphs(...parts: (string | false | null | undefined)[]): string {
  return parts.filter(Boolean).join('\n\n');
}

/** Formats a count as `1 event` or `2 events`, or with `areSummaries` as `1 summary` or `2 summaries`. */
export function events(count: number, areSummaries = false): string {
  const [one, many] = areSummaries ? ['summary', 'summaries'] : ['event', 'events'];
  return `${count} ${count === 1 ? one : many}`;
}

/** Formats an ISO timestamp as `2026-01-31 09:30`. */
export function when(time: string): string {
  return time.slice(0, 16).replace('T', ' ');
}

/**
 * Formats a summary's event totals, as in `first_run (1), built (4)`. A total that differential privacy noise removed
 * is shown as 0.
 */
export function totalsIn(counts: Record<string, unknown>): string {
  return Object.entries(counts)
    .map(([key, entry]) => `${key} (${(isObject(entry) && entry.total) || 0})`)
    .join(', ');
}

/** Formats a fraction from 0 to 1 as a percentage, such as `2.5%`. */
export function percent(share: number): string {
  return `${Number((share * 100).toPrecision(6))}%`;
}

/**
 * Returns true if a write failed because the pipe's reader has exited, as `head` does. Callers treat that as success.
 */
export const isClosedPipe = (error: unknown): boolean => ['EPIPE', 'ECONNRESET', 'EOF'].includes(codeOf(error));

/**
 * Writes text to stdout or stderr. If that is redirected to a file it uses `writeFileSync`, because Node's
 * `SyncWriteStream` ignores a partial write, as on a full disk.
 */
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
 * Writes a line to a stream and waits until it is flushed. Never throws: if the write fails, it resolves to the error
 * code, such as `ENOSPC`. The stream emits that error too.
 */
export async function print(stream: NodeJS.WriteStream, text: string): Promise<string | undefined> {
  let failure: unknown;
  const onError = (error: unknown): void => {
    failure ??= error;
  };
  write(stream.on('error', onError), `${escapeControls(text)}\n`);
  // Poll instead of using the `write` callback, which tools and test runners that wrap the stream often never call.
  while (stream.writableLength > 0 && !stream.errored && !failure) await sleep(10);
  await new Promise((resolve) => setImmediate(resolve));
  stream.off('error', onError);
  return failure && !isClosedPipe(failure) ? codeOf(failure) : undefined;
}
