import fs from 'node:fs';
import tty from 'node:tty';
import confirm from '@inquirer/confirm';
import { attempt } from '../platform/attempt.js';
import { sleep } from '../platform/time.js';
import type { Env } from '../platform/variables.js';
import { stylesFor } from './text.js';

const ANSWER_MS = 30_000;
/** Keys that arrive before the question can have been read are not an answer. */
const TYPE_AHEAD_MS = 80;

/** `closed` is Ctrl-C or Ctrl-D. */
export type Answer = 'yes' | 'no' | 'timeout' | 'closed';

/** The keyboard, opened apart from `process.stdin`, so that the host finds that stream untouched. */
function openKeyboard(): { input: tty.ReadStream; controlling: boolean } {
  const windows = process.platform === 'win32';
  const fd = attempt(() => fs.openSync(windows ? '\\\\.\\CONIN$' : '/dev/tty', 'r+'));
  return { input: new tty.ReadStream(fd ?? fs.openSync('/dev/fd/0', 'r')), controlling: !windows && fd !== undefined };
}

function askInPlace(message: string, input: tty.ReadStream, signal: AbortSignal, env: Env): Promise<boolean> {
  const plain = (text: string): string => text;
  const { bold } = stylesFor(process.stderr, env);
  const style = { message: bold, answer: plain, defaultAnswer: (hint: string) => `(${hint})`, error: plain };
  return confirm({ message, default: false, theme: { prefix: '?', style } }, { input, output: process.stderr, signal });
}

/** For a terminal that cannot move its cursor: one line out and one line in. Rejects if there is no answer. */
function askPlainly(message: string, input: tty.ReadStream, signal: AbortSignal): Promise<boolean> {
  input.setRawMode(false);
  process.stderr.write(`? ${message} (y/N) `);
  return new Promise((resolve, reject) => {
    const giveUp = (): void => reject(process.stderr.write('\n'));
    signal.addEventListener('abort', giveUp);
    input.once('end', giveUp).once('data', (line: Buffer) => resolve(/^\s*y(es)?\s*$/i.test(String(line))));
  });
}

/** Shows `notice` and asks a yes-or-no question on stderr. The default is no. The terminal is left as it was. */
export async function askTerminal(notice: string, message: string, env: Env): Promise<Answer> {
  const { input, controlling } = openKeyboard();
  const ending = new AbortController();
  const timer = setTimeout(() => ending.abort(), ANSWER_MS);
  let interrupted = false;
  try {
    input.on('error', () => {}).setRawMode(true);
    input.on('data', (keys: Buffer) => {
      interrupted ||= keys.includes(3);
      if (interrupted) ending.abort();
    });
    await sleep(TYPE_AHEAD_MS);
    ending.signal.throwIfAborted();
    if (notice) process.stderr.write(`\n${notice}\n\n`);
    const yes =
      env.TERM === 'dumb' ? askPlainly(message, input, ending.signal) : askInPlace(message, input, ending.signal, env);
    return (await yes) ? 'yes' : 'no';
  } catch {
    return ending.signal.aborted && !interrupted ? 'timeout' : 'closed';
  } finally {
    clearTimeout(timer);
    attempt(() => input.setRawMode(false));
    input.destroy();
    if (interrupted) {
      // In raw mode Ctrl-C raises nothing. The terminal would have signalled the whole foreground job.
      process.kill(controlling ? 0 : process.pid, 'SIGINT');
      await sleep(50);
    }
  }
}
