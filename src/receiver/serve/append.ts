import fs from 'node:fs';
import { promisify } from 'node:util';
import { ensure } from '../../platform/maps.js';
import { fileOfDay, PRIVATE, syncDirectory } from './folder.js';

const LINE_END = 0x0a;

/** One serialized event, and the day whose file it belongs in. */
export interface Line {
  readonly day: number;
  readonly text: string;
}

/**
 * Returns false if a crash or full disk left a file without its final newline. Appending directly would then corrupt
 * the next event too.
 */
function endsWhole(descriptor: number, size: number): boolean {
  const last = Buffer.alloc(1, LINE_END);
  if (size > 0) fs.readSync(descriptor, last, 0, 1, size - 1);
  return last[0] === LINE_END;
}

async function writeAndSync(folder: string, days: ReadonlyMap<number, string[]>): Promise<void> {
  const descriptors: number[] = [];
  try {
    for (const [day, texts] of days) {
      const descriptor = fs.openSync(fileOfDay(folder, day), 'a+', PRIVATE.mode);
      descriptors.push(descriptor);
      const { size } = fs.fstatSync(descriptor);
      if (size === 0) syncDirectory(folder);
      fs.appendFileSync(descriptor, `${endsWhole(descriptor, size) ? '' : '\n'}${texts.join('\n')}\n`);
    }
    for (const descriptor of descriptors) await promisify(fs.fdatasync)(descriptor);
  } finally {
    for (const descriptor of descriptors) fs.closeSync(descriptor);
  }
}

/** Appends events durably to the daily files of a data folder. */
export interface Appender {
  /** Appends lines, and resolves once they and all earlier lines are synced to disk. Rejects if some may not be. */
  append(lines: readonly Line[]): Promise<void>;
  /** Runs `action` between two writes, when no append is in progress. */
  between(action: () => void): Promise<void>;
}

/**
 * Creates an appender that uses group commit: all lines that arrive during one fsync are written together and share the
 * next.
 */
export function createAppender(folder: string): Appender {
  let gathering: { days: Map<number, string[]>; synced: Promise<void> } | undefined;
  let previous: Promise<unknown> = Promise.resolve();

  function nextGroup(): NonNullable<typeof gathering> {
    const days = new Map<number, string[]>();
    const synced = previous.then(() => {
      gathering = undefined;
      return writeAndSync(folder, days);
    });
    previous = synced.catch(() => {});
    return { days, synced };
  }

  return {
    append(lines) {
      gathering ??= nextGroup();
      for (const { day, text } of lines) ensure(gathering.days, day, () => []).push(text);
      return gathering.synced;
    },
    between(action) {
      const done = previous.then(action);
      previous = done.catch(() => {});
      return done;
    },
  };
}
