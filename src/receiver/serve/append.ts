import fs from 'node:fs';
import { promisify } from 'node:util';
import { ensure } from '../../platform/maps.js';
import { fileOfDay, PRIVATE, syncNames } from './folder.js';

const LINE_END = 0x0a;

/** An event as it is stored, and the day of its file. */
export interface Line {
  readonly day: number;
  readonly text: string;
}

/** False if a kill or a full disk has torn the last line, which must not take the next with it. */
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
      if (size === 0) syncNames(folder);
      fs.appendFileSync(descriptor, `${endsWhole(descriptor, size) ? '' : '\n'}${texts.join('\n')}\n`);
    }
    for (const descriptor of descriptors) await promisify(fs.fdatasync)(descriptor);
  } finally {
    for (const descriptor of descriptors) fs.closeSync(descriptor);
  }
}

export interface Appender {
  /** Resolves once these lines, and all earlier ones, are on the disk. It rejects if some may not be. */
  append(lines: readonly Line[]): Promise<void>;
  /** Calls `action` at a moment when no line is on its way to the disk. */
  between(action: () => void): Promise<void>;
}

/** All that arrives during one sync shares the next. */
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
