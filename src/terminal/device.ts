// Platform-specific code for the consent prompt: reading keys from the terminal, and passing on Ctrl-C.
import type { Readable } from 'node:stream';
import type { ReadableStream } from 'node:stream/web';
import { attempt } from '../platform/attempt.js';
import { fs } from '../platform/node.js';

declare const Bun: { file(fd: number): { stream(): ReadableStream<Uint8Array> } };

const STDIN = 0;

/** A stream of the keys that are typed at the terminal. Destroying it leaves no read pending. */
export interface Keyboard extends Readable {
  setRawMode(isRaw: boolean): this;
}

/**
 * Opens the keyboard under Bun. Bun's `tty.ReadStream` has a blocking read that outlives `destroy()`, keeps the process
 * alive and takes the next key. So that stream only sets raw mode, and the keys come from `Bun.file`, which can be
 * cancelled. It reads stdin, because on macOS it cannot wait on `/dev/tty`. See
 * https://github.com/oven-sh/bun/pull/41495.
 */
function openUnderBun(): Keyboard {
  const terminal = new (process.getBuiltinModule('node:tty').ReadStream)(STDIN);
  const keys = process.getBuiltinModule('node:stream').Readable.fromWeb(Bun.file(STDIN).stream());
  const keyboard: Keyboard = Object.assign(keys, {
    isTTY: true,
    setRawMode(isRaw: boolean): Keyboard {
      terminal.setRawMode(isRaw);
      return keyboard;
    },
  });
  terminal.on('error', (error) => keyboard.destroy(error));
  return keyboard;
}

/**
 * Opens the terminal as a stream separate from `process.stdin`, which stays untouched for the tool. Stdin must be a
 * TTY.
 */
export function openKeyboard(): Keyboard {
  if (process.versions.bun) return openUnderBun();
  const { ReadStream } = process.getBuiltinModule('node:tty');
  // Some versions of Node add a backslash to a device path such as `\\.\CONIN$`, and Windows may then refuse it:
  // https://github.com/nodejs/node/issues/54025. Stdin needs no path, and closing the stream leaves it open, since
  // libuv duplicates its handle (`uv_tty_init` in src/win/tty.c).
  if (process.platform === 'win32') return new ReadStream(STDIN);
  return new ReadStream(attempt(() => fs.openSync('/dev/tty', 'r+')) ?? fs.openSync('/dev/fd/0', 'r'));
}

function hasControllingTerminal(): boolean {
  const fd = attempt(() => fs.openSync('/dev/tty', 'r+'));
  if (fd !== undefined) fs.closeSync(fd);
  return fd !== undefined;
}

/** Raises SIGINT as Ctrl-C would have done if the terminal were not in raw mode. This may end the process. */
export function raiseInterrupt(): void {
  if (process.platform !== 'win32') {
    // A terminal sends SIGINT to the whole foreground process group, so signal the group (pid 0) too.
    process.kill(hasControllingTerminal() ? 0 : process.pid, 'SIGINT');
    return;
  }
  // On Windows `process.kill` ends the process without calling its SIGINT listeners
  // (https://nodejs.org/api/process.html#signal-events), so emit the event. Do that from the event loop, as for a real
  // signal, so that askfirst does not catch a listener's error.
  setImmediate(() => {
    const { SIGINT } = process.getBuiltinModule('node:os').constants.signals;
    const isHandled = (process as NodeJS.EventEmitter).emit('SIGINT', 'SIGINT', SIGINT);
    if (!isHandled) process.kill(process.pid, 'SIGINT');
  });
}
