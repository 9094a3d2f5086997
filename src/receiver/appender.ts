// Appends lines and syncs them. All that arrives during one sync shares the next.
import fs from 'node:fs/promises';
import { ensure } from '../report/count/strata.js';
import type { Line } from './admit/batch.js';
import { fileOfDay, PRIVATE, syncNames } from './folder.js';

async function appendToDay(folder: string, day: number, lines: readonly string[]): Promise<void> {
  const handle = await fs.open(fileOfDay(folder, day), 'a+', PRIVATE.mode);
  try {
    const { size } = await handle.stat();
    if (size === 0) await syncNames(folder);
    // A kill or a full disk may have torn the last line, which must not take the next with it.
    const last = size > 0 ? (await handle.read(Buffer.alloc(1), 0, 1, size - 1)).buffer.toString() : '\n';
    await handle.appendFile(`${last === '\n' ? '' : '\n'}${lines.join('\n')}\n`);
    await handle.datasync();
  } finally {
    await handle.close();
  }
}

/** A function that resolves once its lines, and all earlier ones, are on the disk. It rejects if some may not be. */
export function createAppender(folder: string): (lines: readonly Line[]) => Promise<void> {
  let gathering: { days: Map<number, string[]>; synced: Promise<void> } | undefined;
  let previous: Promise<unknown> = Promise.resolve();

  function nextGroup(): NonNullable<typeof gathering> {
    const days = new Map<number, string[]>();
    const synced = previous.then(async () => {
      gathering = undefined;
      for (const [day, lines] of days) await appendToDay(folder, day, lines);
    });
    previous = synced.catch(() => {});
    return { days, synced };
  }

  return (lines) => {
    gathering ??= nextGroup();
    for (const { day, text } of lines) ensure(gathering.days, day, () => []).push(text);
    return gathering.synced;
  };
}
