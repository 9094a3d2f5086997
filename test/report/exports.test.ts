// What exports lose or mix up: types, pages, tools and formats.
import fs from 'node:fs';
import path from 'node:path';
import zlib from 'node:zlib';
import { expect, it } from 'vitest';
import { population } from '../support/population.mjs';
import { exactly, linesOf, reported, sent } from '../support/report.js';
import { sandbox } from '../support/sandbox.js';

const fixture = (name) => path.join(import.meta.dirname, '../../fixtures/report', name);
const ALL = '--min-installs=1';
const one = exactly(1);
const declared = (box, fields = '', name = 'acme') => [
  '--declaration',
  box.write(
    'acme.mjs',
    `import { field } from 'askfirst';
    export default { name: '${name}', version: '1.4.0', commands: ['build'], events: { built: { purpose: 'x', fields: { ${fields} } } } };`,
  ),
];

it('reads durations, lists, stacks and summaries that a store has made text of', async () => {
  const box = await sandbox();
  const { events, commands, active } = await reported(box, fixture('string-attributes.jsonl'), ALL);
  expect(commands.build).toMatchObject({ medianMs: 1200, durations: { '1s_10s': one } });
  expect(events.command_executed.fields.flags).toEqual({ json: one, watch: one });
  expect([events.crashed.crashes, events.built.total.estimate, active.month]).toEqual([
    { 'dist/build.js:120': one },
    2,
    { '2026-01': 1 },
  ]);
  const row = await reported(box, fixture('otel_logs-row.jsonl'), ALL);
  expect(row.events.command_executed.fields).toEqual({
    agent: { cursor: one },
    arg_count: { '2_3': one },
    command: { test: one },
    duration_ms: { '10s_1m': one },
  });
  expect(row.context.ids.has_tty).toEqual({ true: 1 });
});

it('reads the columns of a table as they were declared and meant', async () => {
  const box = await sandbox();
  const fieldsIn = async (file, ...flags) => (await reported(box, file, ALL, ...flags)).events.built.fields;
  for (const flags of [[], declared(box, `'cache.hit': field.boolean(), api: field.oneOf(['3.0'])`)]) {
    expect(await fieldsIn(fixture('dotted-field.csv'), ...flags)).toMatchObject({
      'cache.hit': { true: { estimate: 4 } },
    });
    expect(await fieldsIn(fixture('member-3.0.csv'), ...flags)).toEqual({ api: { '3.0': one } });
  }
  expect((await reported(box, fixture('grouped-digits.csv'), ALL)).events.built.total.estimate).toBe(1024);

  const cells = ['ui.next.js', 'ui.vue', 'api.v.3.0'].map((cell) => `properties.counts.built.fields.${cell}`);
  const summaries = box.write('a.csv', `event;properties.period;${cells.join(';')}\nusage_summary;week;1;1;1`);
  expect(await fieldsIn(summaries)).toEqual({ ui: { 'next.js': one, vue: one }, 'api.v': { '3.0': one } });
  const events = box.write(
    'b.csv',
    'event;properties.v.1;properties.mode;properties.n;properties.on\nbuilt;007;True;1.024;TRUE',
  );
  const fields = `'v.1': field.oneOf(['007']), mode: field.oneOf(['True']), n: field.integer({ min: 0, max: 9999 }), on: field.boolean()`;
  expect(await fieldsIn(events, ...declared(box, fields))).toEqual({
    'v.1': { '007': one },
    mode: { True: one },
    n: { '1k_10k': one },
    on: { true: one },
  });
});

it('spells a column as it was declared, and names those that it does not understand', async () => {
  const box = await sandbox();
  const header =
    'EVENT,Properties.Build Target,PROPERTIES.COUNTS.BUILT.FIELDS.BUILDTARGET.WEBAPP,Properties.Period,Os,team_id';
  const file = box.write('a.csv', `${header}\nbuilt,webApp,,,linux,1\nusage_summary,,1,week,linux,1`);
  const flags = declared(box, `buildTarget: field.oneOf(['webApp'])`);
  expect((await reported(box, file, ALL, ...flags)).events.built.fields.buildTarget.webApp.estimate).toBe(2);
  const notes = async (...more) => (await box.askfirst(['report', file, ...more])).stderr.match(/(?<=and are ).*"/g);
  expect(await notes(...flags)).toEqual(['left out: "Os"']);
  expect((await notes())[1]).toMatch(/^guessed at: "Properties.Build Target", "PROPERTIES.COUNTS/);
});

const MANY = [...population({ installs: 100 })];

it.each([
  ['a query', () => fs.readFileSync(fixture('has-more.json'))],
  ['a large query', () => JSON.stringify({ results: MANY, hasMore: true, limit: 9 }, undefined, 1)],
  ['the events API', () => JSON.stringify({ next: 'http://127.0.0.1/page-2', results: [sent('built')] })],
])('warns of one page of %s, unless the last page comes too', async (_, text) => {
  const box = await sandbox();
  const file = box.write('page.json', text());
  const { stdout, stderr } = await box.askfirst(['report', file]);
  for (const output of [stdout, stderr]) expect(output).toContain('the input is incomplete');
  const last = box.write('last.json', '{"results":[],"hasMore":false}');
  expect(await box.askfirst(['report', file, last])).toMatchObject({
    stderr: '',
    stdout: expect.not.stringContaining('incomplete'),
  });
});

it("counts one tool of those in a collector's data", async () => {
  const box = await sandbox();
  const file = fixture('two-services.jsonl');
  const versions = async (...flags) => Object.keys((await reported(box, file, ALL, ...flags)).releases);
  expect(await versions()).toEqual(['1.4.0']);
  expect((await box.askfirst(['report', file])).stderr).toMatch(/"acme" is counted.*other-tool.*--service/);
  expect(await versions('--service', 'other-tool')).toEqual(['9.0.0']);
  expect(await versions(...declared(box, '', 'other-tool'))).toEqual(['9.0.0']);
  await expect(versions('--service', 'third')).rejects.toThrow('also has: acme, other-tool');
});

it.each([
  [fs.readFileSync(fixture('no-properties-column.csv')), 'no "properties" column'],
  ['uuid;timestamp;properties\n1;2;{}', 'no "event" column'],
  ['{"columns":["uuid","event"],"results":[["1","built"]]}', 'no "properties" column'],
  [fs.readFileSync(fixture('foreign-only.json')), 'records of other programs'],
  ...[
    Buffer.from('PAR1\x15\x04\x15\xff', 'latin1'),
    zlib.gzipSync('PAR1\x15\x04'),
    Buffer.from('504b03041400', 'hex'),
    '<!DOCTYPE html>\n<title>Log in</title>',
    Buffer.from(linesOf([sent('built')]), 'utf16le'),
  ].map((content) => [content, 'export is skipped: it is neither JSON nor CSV with a header, in UTF-8 or in UTF-16']),
])('names the real cause for a file that gives nothing (%#)', async (content, cause) => {
  const box = await sandbox();
  const { code, stderr } = await box.askfirst(['report', box.write('export', content)]);
  expect([code, stderr]).toEqual([1, expect.stringContaining(cause)]);
  expect(stderr).not.toMatch(/not JSON|must be JSON/);
});

it('tells withheld flags from empty ones where a log store has made text of them', async () => {
  const box = await sandbox();
  const runOf = (at, flags) =>
    sent('command_executed', { command: 'build', sample_rate: '1', flags: at < 10 ? '["watch"]' : flags });
  const highIf = async (flags) =>
    (
      await reported(
        box,
        Array.from({ length: 100 }, (_, at) => runOf(at, flags)),
      )
    ).current.intervals['command_executed.flags'].watch.high;
  expect([await highIf('[]'), await highIf(undefined)]).toEqual([0.1744, 1]);
});

it('takes a folder for the files in and below it, but for hidden ones', async () => {
  const box = await sandbox();
  fs.mkdirSync(path.join(box.root, 'export/2026'), { recursive: true });
  for (const name of ['a.jsonl', '2026/b.jsonl', '.c.jsonl']) box.write(`export/${name}`, linesOf([sent('built')]));
  box.write('export/d.parquet', 'PAR1');
  expect((await reported(box, path.join(box.root, 'export'), ALL)).input).toMatchObject({ events: 2, unreadFiles: 1 });
});
