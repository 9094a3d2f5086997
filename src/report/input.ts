// Reads the report's input files, folders and URLs, and collects warnings about them.

import fs from 'node:fs';
import path from 'node:path';
import { bytesOf, readFailure } from '../maintainer/read/bytes.js';
import { isUrl } from '../maintainer/remote.js';
import { CliError } from '../maintainer/tool.js';
import { codeOf } from '../platform/attempt.js';
import type { Tally } from './count/tally.js';
import { escapeControls } from './page/html.js';
import { createProgress } from './progress.js';
import { type Received, readEvents, type Sink } from './read/events.js';
import { exportOf } from './read/export.js';
import { Unreadable } from './read/rows.js';
import { Spelling } from './read/spelling.js';

/** System folders at the root of a volume, which are skipped when a folder is read. */
const OF_THE_VOLUME = ['lost+found', 'System Volume Information', '$RECYCLE.BIN'];
const COLUMNS_ADVICE = "A field's column is properties.NAME, and --declaration gives the names.";
const MAX_NAMED_LINES = 100;
const MAX_NAMED_COLUMNS = 20;
const MAX_NAMED_SERVICES = 10;

/** Selects the events to count. If `service` is undefined, the first service name in the input is used. */
export interface Wanted {
  readonly service: string | undefined;
  isWanted(received: Received): boolean;
}

const nameOf = (file: string): string => (file === '-' ? 'stdin' : escapeControls(file));

const cannotRead = (file: string, error: unknown): CliError =>
  new CliError(`${nameOf(file)} cannot be read (${readFailure(error)}).`, 5);

/** Expands a path to the files to read, recursing into folders and skipping hidden files. */
function filesAt(place: string, isListed = false): { file: string; size: number }[] {
  try {
    const stat = place === '-' || isUrl(place) ? undefined : fs.statSync(place);
    if (!stat?.isDirectory()) return [{ file: place, size: stat?.size ?? 0 }];
    const names = fs.readdirSync(place).filter((name) => !name.startsWith('.') && !OF_THE_VOLUME.includes(name));
    return names.sort().flatMap((name) => filesAt(path.join(place, name), true));
  } catch (error) {
    if (isListed && codeOf(error) === 'ENOENT') return [];
    throw error instanceof CliError ? error : cannotRead(place, error);
  }
}

function servicesNote(chosen: string | undefined, others: ReadonlySet<string>): string {
  const names = [...others].map(escapeControls).join(', ');
  return `Only the service "${escapeControls(chosen ?? '')}" is counted. The input also has: ${names}. Choose with --service.`;
}

/** Adds the events from all files, folders and URLs in `places` to `tally`. Returns the warnings to print. */
export async function readInto(tally: Tally, places: readonly string[], wanted: Wanted): Promise<string[]> {
  const { input, declared } = tally;
  const files = places.flatMap((place) => filesAt(place));
  const progress = createProgress(
    process.stderr,
    files.reduce((sum, { size }) => sum + size, 0),
  );
  const spelling = new Spelling(declared);
  const columns = { 'left out': new Set<string>(), 'guessed at': new Set<string>() };
  const notes: string[] = [];
  const pages = new Set<boolean>();
  const otherServices = new Set<string>();
  let { service } = wanted;

  const sinkFor = (file: string): Sink => ({
    event(received) {
      service ??= received.service;
      const isOurs = (received.service ?? service) === service;
      if (isOurs && wanted.isWanted(received)) return tally.add(received);
      if (!isOurs && otherServices.size < MAX_NAMED_SERVICES) otherServices.add(`${received.service}`.slice(0, 80));
      input.filtered++;
      return undefined;
    },
    foreign: () => input.foreign++,
    page: (hasMore) => pages.add(hasMore),
    unclear(column, how) {
      if (columns[how].size < MAX_NAMED_COLUMNS) columns[how].add(`"${escapeControls(column.slice(0, 80))}"`);
    },
    skipped(line, reason) {
      if (input.skipped++ < MAX_NAMED_LINES) notes.push(`${nameOf(file)}:${line}: skipped: ${reason}`);
    },
  });

  for (const { file } of files) {
    try {
      const read = isUrl(file) ? exportOf : bytesOf;
      await readEvents(read(file, progress.advance), sinkFor(file), spelling);
    } catch (error) {
      // Ignore a file that vanished after its folder was listed: a running receiver may have expired it.
      if (codeOf(error) === 'ENOENT' && !places.includes(file)) continue;
      if (!(error instanceof Unreadable)) throw readFailure(error) ? cannotRead(file, error) : error;
      notes.push(`${nameOf(file)} is skipped: ${error.message}`);
      input.unreadFiles++;
    } finally {
      progress.clear();
    }
  }

  input.incomplete = pages.has(true) && !pages.has(false);
  if (input.skipped > MAX_NAMED_LINES) notes.push(`${input.skipped - MAX_NAMED_LINES} more were skipped.`);
  if (input.incomplete) notes.push('Warning: the input is incomplete. PostHog has more pages of this answer.');
  if (tally.dictionary.limit.wasReached)
    notes.push('Warning: a limit on different names was reached, so some rare ones are left out.');
  for (const [how, names] of Object.entries(columns)) {
    if (names.size > 0)
      notes.push(`Columns that are not understood, and are ${how}: ${[...names].join(', ')}. ${COLUMNS_ADVICE}`);
  }
  if (otherServices.size > 0) notes.push(servicesNote(service, otherServices));
  const [undated, withoutId] = [tally.countOf('undated'), tally.countOf('withoutId')];
  if (undated > 0) notes.push(`${undated} counted without a date. Write timestamps as 2026-01-31 09:30:00.`);
  if (withoutId > 0) notes.push(`${withoutId} counted without a uuid or distinct_id. Export both columns.`);
  return notes;
}
