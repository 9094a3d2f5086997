// The report for `--publish`. Another process makes it, so that neither its time nor its memory is the receiver's.
import { execFile } from 'node:child_process';
import os from 'node:os';
import { attempt } from '../../platform/attempt.js';
import { DAY_MS, elapsed, MINUTE_MS, sleep } from '../../platform/time.js';
import { dateOf } from '../../report/read/timestamp.js';
import { daysIn } from './folder.js';

const FRESH_MS = 5 * MINUTE_MS;
/** After this a visitor gets the page that there is, or is told to come back. */
const PATIENCE_MS = 8000;
const NO_EVENTS = '<!doctype html><title>Usage report</title><p>No events have arrived yet.</p>';

function make(folder: string, declaration: string, signal: AbortSignal): Promise<string | undefined> {
  const today = dateOf(Math.floor(Date.now() / DAY_MS));
  const args = [process.argv[1] ?? '', 'report', '--declaration', declaration, '--until', today, '--', folder];
  return new Promise((resolve) => {
    const child = execFile(process.execPath, args, { maxBuffer: 2 ** 25, signal }, (error, page, notes) => {
      if (!error) resolve(page);
      else resolve(notes.includes('The input holds no event') ? NO_EVENTS : undefined);
    });
    attempt(() => child.pid && os.setPriority(child.pid, os.constants.priority.PRIORITY_LOW));
  });
}

/** A function that gives the page, or `undefined` if there is none yet. However many ask, few are made. */
export function createPublisher(
  folder: string,
  declaration: string,
  { signal, warn }: { signal: AbortSignal; warn(message: string): void },
): () => Promise<string | undefined> {
  let page: string | undefined;
  let making: Promise<void> | undefined;
  let madeAt = -Infinity;

  async function renew(): Promise<void> {
    const made = await make(folder, declaration, signal).catch(() => undefined);
    if (!made && !signal.aborted) warn('The report could not be made. To see why, run askfirst report on the folder.');
    page = made ?? page;
    madeAt = elapsed();
    making = undefined;
  }

  return async () => {
    if (daysIn(folder).length === 0) return NO_EVENTS;
    if (elapsed() - madeAt > FRESH_MS) making ??= renew();
    if (making) await Promise.race([making, sleep(PATIENCE_MS)]);
    return page;
  };
}
