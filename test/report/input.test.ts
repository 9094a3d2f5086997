import fs from 'node:fs';
import { Readable } from 'node:stream';
import zlib from 'node:zlib';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { readEvents } from '../../src/report/read/events.js';
import { dayOf } from '../../src/report/read/timestamp.js';
import { population } from '../support/population.mjs';
import { linesOf } from '../support/report.js';
import { agreed, CAPTURE, FLUSH, sandbox } from '../support/sandbox.js';
import { node, terminal } from '../support/terminal.js';
import { datedLater, logsOf, rowOfLogs } from '../support/wire.mjs';

const fixture = (name) => fs.readFileSync(new URL(`../../fixtures/report/${name}`, import.meta.url), 'utf8');
const [LINES, FLATTENED] = ['events.jsonl', 'flattened.csv'].map(fixture);
const EVENTS = LINES.trim()
  .split('\n')
  .map((line) => JSON.parse(line));
const COLUMNS = ['uuid', 'event', 'properties', 'timestamp', 'distinct_id'];

const json = (value, indent?) => JSON.stringify(value, undefined, indent);
const exported = (event) => ({
  ...event,
  timestamp: event.timestamp.replace('T', ' ').replace('Z', '000'),
  properties: json({ ...event.properties, $ip: '0.0.0.0', $set: { a: 1 } }),
});
const rowsOf = (events) => events.map(exported).map((event) => COLUMNS.map((column) => event[column]));
const csvOf = (events, separator = ',') =>
  [COLUMNS, ...rowsOf(events)]
    .map(
      (row) =>
        `${row.map((cell) => (cell.includes('"') ? `"${cell.replaceAll('"', '""')}"` : cell)).join(separator)}\n`,
    )
    .join('');

/** Each holds all its events in one document. */
const DOCUMENTS = {
  'an array': (events) => json(events),
  'an indented array': (events) => json(events, 2),
  'a batch body': (events) => json({ api_key: 'phc_test', batch: events, sent_at: '' }),
  'a page of the events API': (events) =>
    json({ next: null, results: events.map(({ uuid, ...rest }) => ({ id: uuid, ...rest })) }, '\t'),
  'the answer to a query': (events) => json({ columns: COLUMNS, results: rowsOf(events), types: [['uuid', 'UUID']] }),
  'the answer to a query for *': (events) =>
    json({ columns: ['*', 'event'], results: events.map((event) => [event, event.event]) }),
  "a collector's file": (events) => linesOf([{ resourceLogs: [logsOf(events)] }]),
  'CSV with a column of properties': csvOf,
};
const FILES = {
  ...Object.fromEntries(Object.entries(DOCUMENTS).map(([name, write]) => [name, write(EVENTS)])),
  'a batch export': linesOf(EVENTS.map(exported)),
  'a gzipped batch export': zlib.gzipSync(linesOf(EVENTS.map(exported))),
  'what listen prints of OTLP': linesOf(EVENTS.map((event) => logsOf([event]))),
  'records that are dated to the day they left': linesOf([logsOf(EVENTS.map(datedLater))]),
  'rows of otel_logs': linesOf(EVENTS.map((event) => rowOfLogs(datedLater(event)))),
  "otel_logs in ClickHouse's JSON": json({ meta: [], data: EVENTS.map((event) => rowOfLogs(event)), rows: 6 }, '\t'),
  'lines in reverse': linesOf(EVENTS.toReversed()),
  'lines with a BOM, CRLF and gaps': `\ufeff${LINES.replaceAll('\n', '\r\n\r\n')}`,
  'lines in UTF-16': Buffer.from(`\ufeff${LINES}`, 'utf16le'),
  'flattened CSV': FLATTENED,
  'flattened CSV from a spreadsheet': FLATTENED.replaceAll('True', 'TRUE').replace(',1200,', ',"1,200",'),
  'flattened CSV with a point in its whole numbers': FLATTENED.replace(/(?<=,)(2|20|22)(?=,)/g, '$1.0'),
  'CSV with semicolons, a title and empty rows': `sep=;\nEvents\n\n${csvOf(EVENTS, ';')};;;;\n`,
  'CSV with tabs in UTF-16BE': Buffer.from(`\ufeff${csvOf(EVENTS, '\t')}`.replaceAll('\n', '\r'), 'utf16le').swap16(),
  'CSV with a space after each separator': csvOf(EVENTS, ', '),
  'CSV with line ends inside its cells': csvOf(EVENTS).replaceAll(',""', ',\n""'),
  'an array with an item on each line': `[\n${EVENTS.map((event) => json(event)).join(',\n')}\n]`,
  'lines that end in commas': LINES.replaceAll('\n', ',\n'),
  'events that share a line': LINES.replaceAll('\n', ''),
  'an indented answer whose columns come last': json({ results: rowsOf(EVENTS), columns: COLUMNS }, 2),
  'two CSV files in a row': csvOf(EVENTS.slice(0, 2)) + csvOf(EVENTS.slice(2)),
};

async function read(text, chunkSize = 65_536) {
  const bytes = Buffer.from(text);
  const chunks = Array.from({ length: Math.ceil(bytes.length / chunkSize) }, (_, at) =>
    bytes.subarray(at * chunkSize, (at + 1) * chunkSize),
  );
  const found = { uuids: [], skipped: [], foreign: 0 };
  await readEvents(Readable.from(chunks), {
    event: ({ uuid }) => void found.uuids.push(uuid),
    foreign: () => found.foreign++,
    skipped: (line) => found.skipped.push(line),
  });
  return found;
}
const uuidsOf = (events) => events.map(({ uuid }) => uuid);

it.each(Object.entries(FILES))('gives the same figures for %s', async (_, content) => {
  const box = await sandbox();
  const args = ['report', '--json', '--min-installs', '1'];
  const plain = await box.askfirst(args, { input: LINES });
  expect(JSON.parse(plain.stdout).input).toMatchObject({ events: 4, summaries: 2, skipped: 0, undated: 0 });
  expect(await box.askfirst([...args, box.write('export', content)])).toEqual(plain);
});

const MANY = [...population({ installs: 500 })];

it.each([
  ['capitals', (header) => header.toUpperCase()],
  [
    'words',
    (header) => header.replace(/\b[a-z]/g, (first) => first.toUpperCase()).replace(/(?<=[a-z])_(?=[a-z])/g, ' '),
  ],
])('gives the same figures for a header in %s, and names its guesses', async (_, respell) => {
  const box = await sandbox();
  const report = (input) => box.askfirst(['report', '--json', '--min-installs=1'], { input });
  const { stdout, stderr } = await report(FLATTENED.replace(/.*/, respell));
  expect(stdout).toBe((await report(LINES)).stdout);
  expect(stderr).toMatch(/^Columns that are not understood, and are guessed at: "\*.properties.target", /i);
});

it.each(Object.entries(DOCUMENTS))('reads %s of several megabytes', async (_, write) => {
  const text = write(MANY);
  expect(text.length).toBeGreaterThan(8e6);
  expect(await read(text)).toEqual({ uuids: uuidsOf(MANY), skipped: [], foreign: 0 });
});

it('reads the same wherever the chunks end', async () => {
  const events = MANY.slice(0, 150);
  const texts = [linesOf(events), csvOf(events), json(events, 1)].map((text) => text.replaceAll('\n', '\r\n'));
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...texts), fc.integer({ min: 7, max: 40_000 }), async (text, size) => {
      expect(await read(text, size)).toEqual({ uuids: uuidsOf(events), skipped: [], foreign: 0 });
    }),
    { numRuns: 30 },
  );
});

it('loses only the line that was torn, wherever that was', async () => {
  const [first, second, third] = LINES.split('\n');
  for (let length = 1; length < second.length; length++) {
    const found = await read(`${first}\n${second.slice(0, length)}\n${third}\n`);
    expect(found).toMatchObject({ uuids: uuidsOf([EVENTS[0], EVENTS[2]]), skipped: [2] });
  }
});

it('loses only the row that was torn, wherever in its properties that was', async () => {
  const [header, first, second, ...rest] = csvOf(EVENTS).split('\n');
  for (let length = second.indexOf('"') + 1; length < second.lastIndexOf('"'); length++) {
    const found = await read([header, first, second.slice(0, length), ...rest].join('\n'));
    expect(found).toMatchObject({ uuids: uuidsOf(EVENTS.toSpliced(1, 1)), skipped: [3] });
  }
});

it('keeps the complete events of a document, wherever it is cut short', async () => {
  const text = json({ results: EVENTS, hasMore: false });
  for (let length = 2; length < text.length; length += 3) {
    const whole = EVENTS.filter((event) => text.slice(0, length).includes(json(event)));
    expect(await read(text.slice(0, length))).toMatchObject({ uuids: uuidsOf(whole), skipped: [1] });
  }
});

it.each(['not json', '}', '[1,', '[1,2]', '42', 'null', '{"a":1}', '{"event":"built","properties":3}', '{'])(
  'names the line %s, first or last, and reads the rest',
  async (line) => {
    expect(await read(`${line}\n${LINES}${line}\n`)).toMatchObject({ uuids: uuidsOf(EVENTS), skipped: [1, 8] });
  },
);

it('names an overlong line, a broken row, a broken item and a document that is cut short', async () => {
  expect(await read(`{"a":"${'x'.repeat(9e6)}"}\n${LINES}oops`)).toMatchObject({
    uuids: uuidsOf(EVENTS),
    skipped: [1, 8],
  });
  const rows = csvOf(EVENTS).split('\n');
  const torn = await read(rows.with(2, rows[2].slice(0, 80)).join('\n'));
  expect(torn).toMatchObject({ uuids: uuidsOf(EVENTS.toSpliced(1, 1)), skipped: [3] });
  const broken = await read(json(EVENTS, 2).replace('"built"', 'built'));
  expect(broken).toMatchObject({ uuids: uuidsOf(EVENTS.slice(1)), skipped: [2] });
  expect(await read(json(EVENTS, 2).slice(0, -1))).toMatchObject({ uuids: uuidsOf(EVENTS), skipped: [1] });
});

it('reads an object on a line of its own as the value that it is, but not after a line that was torn at a key', async () => {
  const spread = json(EVENTS).replace(/"properties":(\{.*?\})\}(?=,\{"event"|\]$)/g, '"properties":\n$1\n}');
  expect(spread.split('\n').length).toBeGreaterThan(EVENTS.length);
  expect(await read(spread)).toMatchObject({ uuids: uuidsOf(EVENTS), skipped: [] });
  const torn = `{"event":"built","properties":\n${LINES}`;
  expect(await read(torn)).toMatchObject({ uuids: uuidsOf(EVENTS), skipped: [1] });
});

it('names any number of lines of other text before the first event', async () => {
  const { uuids, skipped } = await read('Starting the export\n'.repeat(250) + LINES);
  expect([uuids, skipped.length]).toEqual([uuidsOf(EVENTS), 250]);
});

it('reads cells of several lines beside a quote in a cell that has none around it', async () => {
  const rows = EVENTS.map(({ uuid, event, timestamp, distinct_id, properties }) => [
    ...[uuid, event, timestamp, distinct_id],
    `"${json(properties, 2).replaceAll('"', '""')}"`,
    '5" disk',
  ]);
  const table = ['uuid,event,timestamp,distinct_id,properties,note', ...rows].join('\n');
  expect(await read(table)).toMatchObject({ uuids: uuidsOf(EVENTS), skipped: [] });
});

it("passes over PostHog's own events and other programs' logs", async () => {
  const log = { timeUnixNano: '1', body: { stringValue: 'started' } };
  const others = [{ event: '$pageview', properties: {} }, { resourceLogs: [{ scopeLogs: [{ logRecords: [log] }] }] }];
  expect(await read(linesOf([...others, { resourceMetrics: [] }]))).toEqual({ uuids: [], skipped: [], foreign: 3 });
});

it.each([
  '2026-01-13T23:30:00Z',
  '2026-01-13 23:30:00.000000',
  '2026-01-14T05:00:00+05:30',
  '2026-01-14 00:30:00.000+01',
  '2026-01-12T19:30:00.123456-0800',
  '2026-01-13 23:30:00 UTC',
  '2026/1/13 9:30',
  '2026-01-13',
  1_768_347_000,
  1_768_347_000_000,
  '1768347000000000000',
])('dates %s to 13 January', (timestamp) => {
  expect(dayOf(timestamp)).toBe(Date.UTC(2026, 0, 13) / 86_400_000);
});

it.each(['01/02/2026', '2026-13-45', 46_035, 1e300, null])('does not guess the date of %s', (timestamp) => {
  expect(dayOf(timestamp)).toBeUndefined();
});

it('reads what a real host sends to a file, and through listen by either protocol', async () => {
  const box = await sandbox();
  const listener = box.start(process.execPath, [
    '../../node_modules/askfirst/dist/cli.js',
    'listen',
    '--json',
    '--port=0',
  ]);
  await expect.poll(() => listener.stderr).toContain('Listening');
  const [url] = listener.stderr.match(/http\S+/);
  const saved = box.write('saved.jsonl', '');
  for (const destination of [
    `file({ path: '${saved}' })`,
    `otlp({ url: '${url}' })`,
    `posthog({ key: 'k', host: '${url}' })`,
  ]) {
    await (await agreed({ options: `destination: ${destination}` })).run(CAPTURE + FLUSH);
  }
  await expect.poll(() => listener.stdout.match(/\n/g)).toHaveLength(2);
  const args = ['report', '--json', '--min-installs=3', saved, '-', saved];
  const { events, input } = JSON.parse((await box.askfirst(args, { input: listener.stdout })).stdout);
  expect(events.built.fields).toEqual({ target: { web: { estimate: 3, low: 3, high: 3 } } });
  expect(input).toMatchObject({ events: 3, duplicates: 1, skipped: 0, undated: 0 });
});

it('names a skipped line without quoting it, and counts it on the page', async () => {
  const box = await sandbox();
  const result = await box.askfirst(['report'], { input: `${LINES}\x1b[2Jsecret\n` });
  expect(result).toMatchObject({ code: 0, stderr: 'stdin:7: skipped: not JSON\n' });
  expect(result.stdout).toContain('1 malformed line skipped');
});

it('says what an export has lost: its encoding, dates or IDs', async () => {
  const input = Buffer.from('event;timestamp;properties.target\nbuilt;01/02/2026;café\n', 'latin1');
  const { code, stderr } = await (await sandbox()).askfirst(['report', '--min-installs=1'], { input });
  expect(code).toBe(0);
  expect(stderr).toMatch(/without a date.*\n.*without a uuid or distinct_id.*\n.*as UTF-8/);
});

it.each([
  [['missing.jsonl'], 5, 'missing.jsonl cannot be read (ENOENT)'],
  [['.'], 1, 'The input holds no event'],
  [['--since', '2026-02-30'], 2, '--since takes a date'],
  [['--declaration', 'missing.mjs'], 5, 'missing.mjs does not exist'],
  [['--min-installs', 'few'], 2, 'takes a whole number'],
  [['--wrong'], 2, 'Usage: askfirst report'],
  [[], 1, 'The input holds no event'],
])('refuses %j with %i', async (args, code, message) => {
  const result = await (await sandbox()).askfirst(['report', ...args]);
  expect(result).toMatchObject({ code, stdout: '', stderr: expect.stringContaining(message) });
});

it('shows progress on a terminal, and takes it away', async () => {
  const box = await sandbox();
  const slowly = `for n in $(seq 20); do cat ${box.write('events.jsonl', LINES)}; sleep 0.1; done`;
  const session = terminal(box, `${slowly} | ${node('../../node_modules/askfirst/dist/cli.js', 'report > page.html')}`);
  await session.sees('exit=0');
  expect(session.raw).toMatch(/\rRead [\d.]+ MB\x1b\[K\r\x1b\[Kexit=0/);
});

it('documents its flags', async () => {
  const flagsIn = (text) => new Set(text.match(/(?<=^ {2}|^\| `)--[a-z-]+/gm));
  const { stdout } = await (await sandbox()).askfirst(['report', '--help']);
  expect(stdout).toMatch(/^(.{0,80}\n)+$/);
  expect(flagsIn(fs.readFileSync(new URL('../../docs/reference/report.md', import.meta.url), 'utf8'))).toEqual(
    flagsIn(stdout),
  );
});
