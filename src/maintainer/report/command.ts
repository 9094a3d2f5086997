import fs from 'node:fs';
import { parseArgs } from 'node:util';
import { codeOf } from '../../platform/attempt.js';
import { print } from '../../terminal/text.js';
import { Refusal, type Tool } from '../tool.js';
import { Tally } from './count/tally.js';
import { loadDeclared } from './declared.js';
import { reportOf } from './figures/report.js';
import { visible } from './page/html.js';
import { pageOf } from './page/page.js';
import { createProgress } from './progress.js';
import { bytesOf } from './read/bytes.js';
import { readEvents } from './read/events.js';

const MAX_NAMED_LINES = 100;

const nameOf = (file: string): string => (file === '-' ? 'stdin' : visible(file));

function unreadable(file: string, error: unknown): Refusal {
  return new Refusal(`${nameOf(file)} cannot be read (${codeOf(error)}).`, 5);
}

function sizeOf(file: string): number {
  try {
    return file === '-' ? 0 : fs.statSync(file).size;
  } catch (error) {
    throw unreadable(file, error);
  }
}

/** Counts all the files, and gives the first lines that were skipped. */
async function readInto(tally: Tally, files: readonly string[]): Promise<string[]> {
  const size = files.reduce((sum, file) => sum + sizeOf(file), 0);
  const progress = createProgress(process.stderr, size);
  const named: string[] = [];
  for (const file of files) {
    await readEvents(bytesOf(file, progress.advance), {
      event: (received) => tally.add(received),
      foreign: () => tally.input.ignored++,
      skipped(line, reason) {
        if (tally.input.skipped++ < MAX_NAMED_LINES) named.push(`${nameOf(file)}:${line}: skipped: ${reason}`);
      },
    })
      .catch((error: unknown) => Promise.reject(codeOf(error) === 'UNKNOWN' ? error : unreadable(file, error)))
      .finally(progress.clear);
  }
  return named;
}

/** `askfirst report` */
export const report: Tool = {
  usage: '[FILE...] [--json] [--declaration MODULE] [OPTIONS]',
  summary: 'Turn received events into a page that can be published',
  help: `Reads events and summaries from JSON, JSON Lines, PostHog's exports or an
OpenTelemetry collector's file, and from stdin if there is no FILE, or for "-".
The page goes to stdout, as HTML. A malformed line is named and skipped. Exits 1
if there is no event, and 5 if a file cannot be read.

  --json                 Print the figures as JSON, and no page
  --declaration MODULE   Show purposes, and leave out text, hashes and all that
                         is not declared. MODULE is imported, as by docs.
  --min-installs N       Fold what fewer installs reported into "rare";
                         default 5
  --title TEXT           The heading of the page`,
  async run(args) {
    const options = {
      json: { type: 'boolean' },
      declaration: { type: 'string' },
      'min-installs': { type: 'string', default: '5' },
      title: { type: 'string' },
    } as const;
    const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
    if (!/^\d+$/.test(values['min-installs'])) throw new Refusal('--min-installs takes a whole number.', 2);
    if (positionals.length === 0 && process.stdin.isTTY) throw new Refusal('Name a file, or pipe events in.', 2);
    const minInstalls = Number(values['min-installs']);
    const declared = values.declaration === undefined ? undefined : await loadDeclared(values.declaration);
    const tally = new Tally(minInstalls, declared);
    const notes = await readInto(tally, positionals.length > 0 ? positionals : ['-']);

    const { events, summaries, skipped, undated, withoutId, ignored } = tally.input;
    if (skipped > notes.length) notes.push(`${skipped - notes.length} more were skipped.`);
    if (undated > 0) notes.push(`${undated} counted without a date. Write timestamps as 2026-01-31 09:30:00.`);
    if (withoutId > 0) notes.push(`${withoutId} counted without a uuid or distinct_id. Export both columns.`);
    if (notes.length > 0) await print(process.stderr, notes.join('\n'));
    if (events + summaries === 0) {
      const missing = declared && ignored > 0 ? 'no event that the module declares' : 'no event';
      const hint = skipped + ignored > 0 ? 'It must be JSON, JSON Lines or CSV;' : 'For what it takes,';
      throw new Refusal(`The input holds ${missing}. ${hint} see askfirst report --help.`, 1);
    }

    const figures = reportOf(tally, minInstalls);
    const json = (): string => JSON.stringify(figures, undefined, 2).split('\n').map(visible).join('\n');
    const output = values.json ? json() : pageOf(figures, declared, values.title);
    if (output.includes('\ufffd')) await print(process.stderr, 'Some values are garbled. Save the input as UTF-8.');
    await print(process.stdout, output);
    return 0;
  },
};
