import zlib from 'node:zlib';
import { expect, it } from 'vitest';
import { agreed, sandbox } from '../support/sandbox.js';

const LINES = '{"a":"fine é"}\n\n{"b":["/home/kim"]}\n{"c":"kim@example.com"}\n';
const found = ({ stdout }) =>
  stdout
    .split('\n')
    .filter(Boolean)
    .map((line) => line.replace(/^.*?:(\d+): (\w+) at (\S+): .*/, '$1 $2 $3'));
const scan = async (input) => (await sandbox()).askfirst(['scan'], { input });

it.each([
  ['plain', LINES],
  ['with a BOM and CRLF', `\ufeff${LINES.replaceAll('\n', '\r\n')}`],
  ['with CR and no last line end', LINES.trim().replaceAll('\n', '\r')],
  ['as UTF-16LE', Buffer.from(`\ufeff${LINES}`, 'utf16le')],
  ['as UTF-16BE', Buffer.from(`\ufeff${LINES}`, 'utf16le').swap16()],
  ['with gzip', zlib.gzipSync(LINES)],
])('reports line, rule and place in a file saved %s, and never the text', async (_, content) => {
  const box = await sandbox();
  const result = await box.askfirst(['scan', box.write('events.jsonl', content)]);
  expect([result.code, found(result)]).toEqual([1, ['3 blocked_prefix b[0]', '4 email c']]);
  expect(result.stdout).toMatch(/events\.jsonl:3/);
  expect(result.stdout + result.stderr).not.toContain('kim');
});

it('reads indented JSON, also several documents in a row', async () => {
  const indented = (value) => `${JSON.stringify(value, undefined, 2)}\n`;
  expect(await scan(indented([{ a: '{[' }, { b: [[], {}] }]))).toMatchObject({
    code: 0,
    stdout: '',
    stderr: '1 scanned, 0 not clean\n',
  });
  expect(found(await scan(indented({ a: 1 }) + indented({ b: { c: '192.0.2.1' } })))).toEqual(['4 ip_address b.c']);
});

it.each(['{"torn":', '{"torn":"x', '[1,', 'not json', '}'])(
  'names the malformed line %s and scans the rest',
  async (line) => {
    const result = await scan(`${line}\n{"a":1}\n{"b":"/home/kim"}\n${line}\n`);
    expect([result.code, found(result)]).toEqual([1, ['1 unscannable $', '3 blocked_prefix b', '4 unscannable $']]);
  },
);

it('refuses what is past the limit, by name, and goes on', async () => {
  const result = await scan(`"${'x'.repeat(3e6)}"\n"${'x'.repeat(7e4)}"\n"/home/kim"\n`);
  expect(found(result)).toEqual(['1 unscannable $', '2 unscannable $', '3 blocked_prefix $']);
  expect(result.stdout).toMatch(/longer than 1 MiB.*\n.*larger than 64 KiB/);
});

it("knows this machine's names unless told not to, prints JSON, and reports a missing file", async () => {
  const box = await sandbox();
  const file = box.write('a.json', '"tquill"');
  expect(JSON.parse((await box.askfirst(['scan', '--json', file])).stdout)).toMatchObject({
    file,
    line: 1,
    rule: 'blocked_value',
    path: '$',
  });
  expect((await box.askfirst(['scan', '--any-machine', file])).code).toBe(0);
  expect(await box.askfirst(['scan', 'missing.json', file])).toMatchObject({
    code: 5,
    stdout: expect.stringContaining('blocked_value'),
  });
});

it('has help for each command, and usage for a wrong one', async () => {
  const box = await sandbox();
  for (const name of ['docs', 'scan', 'listen', 'serve', 'erase']) {
    expect(await box.askfirst([name, '--help'])).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^Usage: .*\n(.{0,80}\n)+$/),
    });
    expect((await box.askfirst([name, '--wrong'])).code).toBe(2);
  }
  expect([(await box.askfirst(['--help'])).code, (await box.askfirst(['wrong'])).code]).toEqual([0, 2]);
});

it('scans a document that is too large to hold, item by item', async () => {
  const batch = [...Array(60_000).fill({ note: 'a harmless line' }), { note: 'kim@example.com' }];
  const result = await scan(JSON.stringify({ batch, from: '192.0.2.1' }, undefined, 1));
  expect(found(result)).toEqual(['180003 email batch[60000].note', '1 ip_address from']);
});

it('names each violation of a document, and of a string', async () => {
  const apart = { a: 'kim@example.com', b: ['192.0.2.1', '/home/kim'], 'kim@example.com': { c: 'lee@example.com' } };
  const together = { note: 'kim@example.com at ip=192.0.2.1&in=/home/kim/acme' };
  const result = await scan(`${JSON.stringify(apart)}\n${JSON.stringify(together)}`);
  expect(result.stdout.match(/\d: \w+ at [^:]+/g)).toEqual([
    ...['1: email at a', '1: ip_address at b[0]', '1: blocked_prefix at b[1]'],
    ...['1: email at <key 3>', '1: email at <key 3>.c'],
    ...['2: blocked_prefix at note', '2: email at note', '2: ip_address at note'],
  ]);
  expect(result.stderr).toBe('2 scanned, 2 not clean\n');
});

it.each(['posthog', 'otlp'])('finds the largest batches clean that %s sends, and a leak at their end', async (kind) => {
  const box = await agreed();
  const lists = Array.from({ length: 28 }, (_, at) => `list${at}`);
  const fields = lists.map(
    (name) => `${name}: field.listOf(field.integer({ min: 0, max: 9 }), { max: 1024, ordered: true })`,
  );
  box.options = `delivery: 'manual', events: { built: { purpose: 'Test', fields: { ${fields} } } }
    ${kind === 'otlp' ? `, destination: otlp({ url: '${box.server.url}' })` : ''}`;
  await box.run(`await telemetry.enable();
    const full = Object.fromEntries(${JSON.stringify(lists)}.map((name) => [name, Array(1024).fill(1)]));
    for (let n = 0; n < 304; n++) telemetry.capture('built', n < 300 ? {} : full);
    await telemetry.flush({ timeoutMs: 60_000 });`);
  const bodies = box.server.requests.map(({ body }) => JSON.stringify(body));
  const largest = bodies.reduce((a, b) => (a.length > b.length ? a : b));
  expect(largest.length).toBeGreaterThan(100_000);
  expect(await scan(bodies.join('\n'))).toMatchObject({ code: 0, stdout: '' });
  const leaky = largest.replace(/(.*)"linux"/, '$1"kim@example.com"');
  expect((await scan(zlib.gzipSync(leaky))).stdout).toMatch(/^stdin:1: email at (batch|resourceLogs)\[\d+\]\..*\n$/);
});

it('prints a violation while its input is still open', async () => {
  const box = await sandbox();
  const running = box.start('../../node_modules/askfirst/dist/cli.js', ['scan']);
  running.child.stdin.write('{"a":"kim@example.com"}\n');
  await expect.poll(() => running.stdout).toContain('stdin:1: email');
});
