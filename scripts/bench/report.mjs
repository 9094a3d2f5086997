// `askfirst report` on a million made-up events with a fault to explain, against a program that only parses their lines.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { FAULT, population } from '../../test/support/population.mjs';
import { eventOf } from '../../test/support/serving.mjs';

const PARSE = `import fs from 'node:fs';
import readline from 'node:readline';
readline.createInterface({ input: fs.createReadStream(process.argv[2]) }).on('line', (line) => JSON.parse(line));`;
const PEAK = `process.on('exit', () => process.stderr.write(' ' + process.resourceUsage().maxRSS));`;
const TURNS = 3;

const COLUMNS = ['uuid', 'event', 'timestamp', 'distinct_id', 'properties'];
const lineOf = (event) => `${JSON.stringify(event)}\n`;
const rowOf = ({ uuid, event, timestamp, distinct_id, properties }) =>
  `${[uuid, event, timestamp, distinct_id]},"${JSON.stringify(properties).replaceAll('"', '""')}"\n`;

function write(file, count, options, format = lineOf) {
  const descriptor = fs.openSync(file, 'w');
  if (format === rowOf) fs.writeSync(descriptor, `${COLUMNS}\n`);
  let left = count;
  for (const event of population({ installs: count / 180, weeks: 16, fault: FAULT, ...options })) {
    fs.writeSync(descriptor, format(event));
    if (--left === 0) break;
  }
  fs.closeSync(descriptor);
  assert.equal(left, 0);
}

export async function report(project) {
  const folder = fs.mkdtempSync(path.join(project, 'report-'));
  const [events, table, parse, peak] = ['events.jsonl', 'events.csv', 'parse.mjs', 'peak.cjs'].map((name) =>
    path.join(folder, name),
  );
  const home = path.join(project, 'node_modules/askfirst');
  const cli = path.join(home, JSON.parse(fs.readFileSync(path.join(home, 'package.json'), 'utf8')).bin.askfirst);
  fs.writeFileSync(parse, PARSE);
  fs.writeFileSync(peak, PEAK);

  function run(...args) {
    const start = performance.now();
    const { status, stderr } = spawnSync(process.execPath, ['--require', peak, ...args], { maxBuffer: 2 ** 26 });
    assert.equal(status, 0, `${stderr}`);
    return { seconds: (performance.now() - start) / 1000, megabytes: Number(`${stderr}`.split(' ').at(-1)) / 1024 };
  }

  /** The two programs take turns, and the fastest turn of each is the least disturbed. */
  function measure(count, options, input = events) {
    write(events, count, options);
    if (input === table) write(table, count, options, rowOf);
    const turns = Array.from({ length: TURNS }, () => [run(parse, events), run(cli, 'report', input)]);
    const [parsing, seconds] = [0, 1].map((at) => Math.min(...turns.map((turn) => turn[at].seconds)));
    return { seconds, ratio: seconds / parsing, megabytes: Math.max(...turns.map(([, own]) => own.megabytes)) };
  }

  /** Runs the report on `count` events, whose properties `make` gives. Five IDs send them in turn. */
  function runOn(count, make) {
    const eventAt = (n) => ({
      ...eventOf('command_executed', { command: 'build', ...make(n) }),
      distinct_id: `${n % 5}`,
    });
    fs.writeFileSync(events, Array.from({ length: count }, (_, n) => `${JSON.stringify(eventAt(n))}\n`).join(''));
    return run(cli, 'report', events);
  }

  const [few, many] = [500, 5000].map((count) =>
    runOn(5 * count, (n) => ({ app_version: `1.${Math.floor(n / 5)}.0` })),
  );
  const [oneRate, newRates] = [0, 1e-7].map((step) => runOn(2e5, (n) => ({ sample_rate: 0.5 + n * step })));
  const [small, large, throwaway] = [measure(1e5), measure(1e6), measure(1e6, { throwaway: true })];
  const csv = measure(1e6, {}, table);
  fs.rmSync(folder, { recursive: true });
  return [
    { name: 'a million events', value: large.seconds, unit: 's' },
    { name: 'a million events, to parsing their lines', value: large.ratio, unit: 'x', atMost: 3 },
    { name: 'a million events, peak memory', value: large.megabytes, unit: 'MB', atMost: 400 },
    { name: 'a million events, to a tenth as many', value: large.seconds / small.seconds, unit: 'x', atMost: 10 },
    { name: 'a million throwaway IDs, to parsing', value: throwaway.ratio, unit: 'x', atMost: 3 },
    { name: 'a million throwaway IDs, peak memory', value: throwaway.megabytes, unit: 'MB', atMost: 400 },
    { name: 'a million rows of CSV, to parsing them as lines', value: csv.ratio, unit: 'x', atMost: 4 },
    { name: 'a million rows of CSV, peak memory', value: csv.megabytes, unit: 'MB', atMost: 400 },
    { name: '5,000 releases, to 500', value: many.seconds / few.seconds, unit: 'x', atMost: 10 },
    {
      name: 'a new sample_rate, for each event',
      value: ((newRates.megabytes - oneRate.megabytes) * 2 ** 20) / 2e5,
      unit: 'B',
    },
  ];
}
