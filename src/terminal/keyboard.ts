import fs from 'node:fs';
import tty from 'node:tty';
import confirm from '@inquirer/confirm';
import { attempt } from '../platform/attempt.js';
import { sleep } from '../platform/time.js';
import type { Styles } from './text.js';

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

/** Shows `notice` and asks a yes-or-no question on stderr. The default is no. The terminal is left as it was. */
export async function askTerminal(notice: string, message: string, styles: Styles): Promise<Answer> {
  const { input, controlling } = openKeyboard();
  const ending = new AbortController();
  const timer = setTimeout(() => ending.abort(), ANSWER_MS);
  let interrupted = false;
  const plain = (text: string): string => text;
  const style = { message: styles.bold, answer: plain, defaultAnswer: (hint: string) => `(${hint})`, error: plain };
  try {
    input.on('error', () => {}).setRawMode(true);
    input.on('data', (keys: Buffer) => {
      interrupted ||= keys.includes(3);
      if (interrupted) ending.abort();
    });
    await sleep(TYPE_AHEAD_MS);
    ending.signal.throwIfAborted();
    if (notice) process.stderr.write(`\n${notice}\n\n`);
    const context = { input, output: process.stderr, signal: ending.signal };
    return (await confirm({ message, default: false, theme: { prefix: '?', style } }, context)) ? 'yes' : 'no';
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
