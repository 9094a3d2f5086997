import { attempt } from '../platform/attempt.js';
import { sleep } from '../platform/time.js';
import type { Env } from '../platform/variables.js';
import { type Keyboard, openKeyboard, raiseInterrupt } from './device.js';
import { stylesFor } from './text.js';

const { on } = process.getBuiltinModule('node:events');

/**
 * How long the prompt waits for the first key press. After a key press, a person is present and there is no timeout.
 */
const ANSWER_MS = 30_000;
/** Keys are discarded for this long before the prompt appears, so that type-ahead is not taken as an answer. */
const TYPE_AHEAD_MS = 80;
/** Keys are discarded for this long after `?`, because many users press Enter after it, which would answer no. */
const AFTER_HELP_MS = 500;

const CTRL_C = '\x03';
const CTRL_D = '\x04';
const CTRL_Z = '\x1a';

/** The result of a yes/no prompt. `closed` means that it ended unanswered, as by Ctrl-C or Ctrl-D. */
export type Answer = 'yes' | 'no' | 'timeout' | 'closed';

/** The text and callbacks of a yes/no prompt. */
export interface PromptOptions {
  readonly notice: string;
  readonly message: string;
  readonly env: Env;
  /** Returns the text to show when the user presses `?`. */
  details?(): string;
  /** Called to clean up before Ctrl-C is re-raised as SIGINT, which may kill the process. */
  beforeInterrupt(): void;
}

function askInPlace(message: string, input: Keyboard, signal: AbortSignal, env: Env): Promise<boolean> {
  const plain = (text: string): string => text;
  const { bold } = stylesFor(process.stderr, env);
  const style = { message: bold, answer: plain, defaultAnswer: (hint: string) => `(${hint})`, error: plain };
  const { confirm } = require('./vendor/inquirer-confirm.cjs') as typeof import('../vendor/inquirer-confirm.js');
  return confirm({ message, default: false, theme: { prefix: '?', style } }, { input, output: process.stderr, signal });
}

/** Asks a yes/no question without cursor movement, for `TERM=dumb`. Rejects on Ctrl-D or when `signal` aborts. */
async function askPlainly(message: string, input: Keyboard, signal: AbortSignal): Promise<boolean> {
  const echo = (text: string): boolean => process.stderr.write(text);
  let line = '';
  echo(`? ${message} (y/N) `);
  try {
    for await (const [keys] of on(input, 'data', { signal })) {
      for (const key of String(keys)) {
        if (signal.aborted || key === CTRL_D) throw new Error('no answer');
        if (key === '\r' || key === '\n') return /^\s*y(es)?\s*$/i.test(line);
        const isErasing = key === '\x7f' || key === '\b';
        echo(isErasing ? line && '\b \b' : key);
        line = isErasing ? line.slice(0, -1) : line + key;
      }
    }
    return false;
  } finally {
    echo('\n');
  }
}

/**
 * Shows `notice` and asks a yes/no question on stderr, with no as the default. Restores the terminal's mode afterwards.
 */
export async function askTerminal({ notice, message, env, details, beforeInterrupt }: PromptOptions): Promise<Answer> {
  const input = openKeyboard();
  /**
   * Aborts the prompt on screen. The reason is `timeout`, `closed`, `stopped`, or `details` if the user asked to see
   * more.
   */
  let asking = new AbortController();
  let isShown = false;
  let interrupted = false;
  const timer = setTimeout(() => asking.abort('timeout'), ANSWER_MS);

  function onKeys(keys: Buffer): void {
    interrupted ||= keys.includes(CTRL_C);
    if (interrupted) asking.abort('closed');
    if (!isShown) return;
    clearTimeout(timer);
    if (details && keys.includes('?')) asking.abort('details');
    // On Ctrl-Z readline suspends the process and does not redraw the prompt on resume, so abort it and ask again.
    if (keys.includes(CTRL_Z)) asking.abort('stopped');
  }

  async function askOnce(text: string, afterMs: number): Promise<boolean> {
    isShown = false;
    input.setRawMode(true).resume();
    await sleep(afterMs);
    asking.signal.throwIfAborted();
    if (text) process.stderr.write(`\n${text}\n\n`);
    isShown = true;
    const ask = env.TERM === 'dumb' ? askPlainly : askInPlace;
    const yes = await ask(message, input, asking.signal, env).catch(() => undefined);
    const { reason } = asking.signal;
    if (['details', 'stopped'].includes(reason) && !interrupted) {
      asking = new AbortController();
      return reason === 'details' ? askOnce(details?.() ?? '', AFTER_HELP_MS) : askOnce('', TYPE_AHEAD_MS);
    }
    if (yes === undefined || interrupted) throw new Error('no answer');
    return yes;
  }

  try {
    const close = (): void => asking.abort('closed');
    input.on('error', close).on('end', close).on('data', onKeys);
    // After Ctrl-Z and `fg`, readline leaves the input paused. Resume it, or the process would exit mid-prompt.
    input.on('pause', () => setImmediate(() => input.resume()));
    return (await askOnce(notice, TYPE_AHEAD_MS)) ? 'yes' : 'no';
  } catch {
    return asking.signal.reason === 'timeout' && !interrupted ? 'timeout' : 'closed';
  } finally {
    clearTimeout(timer);
    attempt(() => input.setRawMode(false));
    input.destroy();
    if (interrupted) {
      beforeInterrupt();
      // In raw mode the terminal does not turn Ctrl-C into SIGINT, so raise the signal here.
      raiseInterrupt();
      await sleep(50);
    }
  }
}
