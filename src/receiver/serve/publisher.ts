// The report for `--publish`. Another process makes it, so that neither its time nor its memory is the receiver's.
// It holds only closed weeks and changes once a week, since two pages that are close in time differ by one person's runs.

import { execFile } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import type { Declaration } from '../../declaration/declaration.js';
import { attempt, codeOf } from '../../platform/attempt.js';
import { parseObject } from '../../platform/json.js';
import { DAY_MS, elapsed, MINUTE_MS, sleep, startOfWeek } from '../../platform/time.js';
import { dateOf } from '../../report/read/timestamp.js';
import type { Storage } from '../reception.js';
import { writeWhole } from '../write-whole.js';
import { daysIn, PRIVATE } from './folder.js';

const PAGE_FILE = '.page.json';
const RETRY_MS = 5 * MINUTE_MS;
/** After this a visitor gets the page that there is, or is told to come back. */
const PATIENCE_MS = 8000;
const NO_EVENTS = '<!doctype html><title>Usage report</title><p>No events are in a closed week yet.</p>';

/** A page, and the Monday of the week in which it was made. */
interface Published {
  readonly week: string;
  readonly html: Buffer;
}

/** What publishing needs of the receiver. */
interface Surroundings extends Pick<Storage, 'isInDoubt'> {
  readonly signal: AbortSignal;
  warn(message: string): void;
}

function readPage(file: string): Published | undefined {
  const { week, html } = parseObject(attempt(() => fs.readFileSync(file, 'utf8'))) ?? {};
  return typeof week === 'string' && typeof html === 'string' ? { week, html: Buffer.from(html) } : undefined;
}

function make(folder: string, declaration: string, until: number, signal: AbortSignal): Promise<string | undefined> {
  const args = [process.argv[1] ?? '', 'report', '--declaration', declaration, '--until', dateOf(until), '--', folder];
  return new Promise((resolve) => {
    const child = execFile(process.execPath, args, { maxBuffer: 2 ** 25, signal }, (error, page, notes) => {
      if (!error) resolve(page);
      else resolve(notes.includes('The input holds no event') ? NO_EVENTS : undefined);
    });
    attempt(() => child.pid && os.setPriority(child.pid, os.constants.priority.PRIORITY_LOW));
  });
}

/** A function that gives the page, or `undefined` if there is none yet. `releases` has the newest first. */
export function createPublisher(
  folder: string,
  releases: readonly (Declaration & { readonly file: string })[],
  { isInDoubt, signal, warn }: Surroundings,
): () => Promise<Buffer | undefined> {
  const file = path.join(folder, PAGE_FILE);
  // A week's summaries arrive during the next. First runs wait with them, since each is in a summary too.
  const daysToClose = releases.some(({ options }) => options.anonymous) ? 7 : 0;
  let published = readPage(file);
  let making: Promise<unknown> | undefined;
  let failedAt = -Infinity;

  /** Gives what went wrong. A page is shown only once it is stored, or a restart would show a second one that week. */
  async function renew(week: string, until: number): Promise<string | undefined> {
    const html = await make(folder, releases[0]?.file ?? '', until, signal).catch(() => undefined);
    if (!html) return 'The report could not be made. To see why, run askfirst report on the folder.';
    try {
      writeWhole(file, JSON.stringify({ week, html }), PRIVATE);
    } catch (error) {
      return `The new report cannot be stored (${codeOf(error)}), so it is not shown yet.`;
    }
    published = { week, html: Buffer.from(html) };
    return undefined;
  }

  function finish(fault: string | undefined): void {
    making = undefined;
    if (!fault || signal.aborted) return;
    failedAt = elapsed();
    warn(fault);
  }

  return async () => {
    const now = Date.now();
    const monday = startOfWeek(now) / DAY_MS;
    const [week, until] = [dateOf(monday), monday - 1 - daysToClose];
    // By a clock that has leapt ahead, the open week would seem closed.
    if (published?.week === week || (await isInDoubt(now))) return published?.html;
    if (!published && !daysIn(folder).some((day) => day <= until)) return Buffer.from(NO_EVENTS);
    if (elapsed() - failedAt > RETRY_MS) making ??= renew(week, until).then(finish);
    if (making) await Promise.race([making, sleep(PATIENCE_MS)]);
    return published?.html;
  };
}
