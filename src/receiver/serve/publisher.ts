// Builds the public report for `--publish` in a child process, so that it cannot block or bloat the receiver. The page
// covers only finished weeks and changes weekly, because comparing two close snapshots would reveal one person's runs.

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
import { writeAtomically } from '../write-whole.js';
import { daysIn, PRIVATE } from './folder.js';

const PAGE_FILE = '.page.json';
const RETRY_MS = 5 * MINUTE_MS;
/** How long a visitor waits for a new report before getting the previous one, or a 503. */
const PATIENCE_MS = 8000;
const NO_EVENTS = '<!doctype html><title>Usage report</title><p>No events are in a closed week yet.</p>';

/** A generated report page, and the Monday of the week in which it was generated. */
interface Published {
  readonly week: string;
  readonly html: Buffer;
}

/** What the report publisher needs from the receiver: a clock check, a shutdown signal and a logger. */
interface PublisherDependencies extends Pick<Storage, 'isInDoubt'> {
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

/**
 * Returns a function that resolves to this week's report page, or to `undefined` if none is ready. `releases` must be
 * sorted newest first.
 */
export function createPublisher(
  folder: string,
  releases: readonly (Declaration & { readonly file: string })[],
  { isInDoubt, signal, warn }: PublisherDependencies,
): () => Promise<Buffer | undefined> {
  const file = path.join(folder, PAGE_FILE);
  // With anonymous summaries, publish a week seven days later, because its summaries arrive during the next.
  // `release_first_run` events wait too, since each is also counted in a summary.
  const daysToClose = releases.some(({ options }) => options.anonymous) ? 7 : 0;
  let published = readPage(file);
  let making: Promise<unknown> | undefined;
  let failedAt = -Infinity;

  /**
   * Generates and saves a new page, and returns an error message on failure. The page is served only once it is saved,
   * or a restart would publish a second version in the same week.
   */
  async function renew(week: string, until: number): Promise<string | undefined> {
    const html = await make(folder, releases[0]?.file ?? '', until, signal).catch(() => undefined);
    if (!html) return 'The report could not be made. To see why, run askfirst report on the folder.';
    try {
      writeAtomically(file, JSON.stringify({ week, html }), PRIVATE);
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
    // Keep the old page while the clock looks wrong: after a jump forward, the current week would seem finished.
    if (published?.week === week || (await isInDoubt(now))) return published?.html;
    if (!published && !daysIn(folder).some((day) => day <= until)) return Buffer.from(NO_EVENTS);
    if (elapsed() - failedAt > RETRY_MS) making ??= renew(week, until).then(finish);
    if (making) await Promise.race([making, sleep(PATIENCE_MS)]);
    return published?.html;
  };
}
