import { expect, it } from 'vitest';
import { field } from '../../src/index.js';
import { bitsOfField } from '../../src/maintainer/bits.js';
import { sandbox } from '../support/sandbox.js';

const SMALL = `events: { built: { purpose: 'Time builds', sample: 0.25, fields: { a: field.oneOf(['x', 'y'], { description: 'Which | what' }), b: field.integer({ min: 1, max: 7 }) } } }`;

it('counts every value that a field can send, and its absence', () => {
  const values = (kind) => Math.round(2 ** bitsOfField(kind));
  const flag = field.boolean();
  expect([flag, field.count(), field.listOf(flag), field.listOf(flag, { max: 2, ordered: true })].map(values)).toEqual([
    3, 7, 5, 8,
  ]);
  expect([field.text(), field.version(), field.listOf(field.text()), field.hashed()].map(bitsOfField)).toEqual([
    Infinity,
    Infinity,
    Infinity,
    128,
  ]);
});

it('writes the page from the declaration, ready-made events included', async () => {
  const box = await sandbox({
    options: `${SMALL}, commands: ['build'], tasks: ['shell'], counters: { calls: ['read'] }`,
  });
  const { stdout, code } = await box.askfirst(['docs', box.host('')]);
  expect(code).toBe(0);
  const expected = [
    'Time builds. Sampled: 25% are sent. Its fields can carry at most 5.0 bits.',
    '| `a` | Which \\| what: `x`, `y`, `other` | 2.0 |',
    box.server.url,
    'acme telemetry off',
    '**unbounded**',
  ];
  for (const text of [...expected, '`command_failed`', '`task_executed`', '`calls_read`'])
    expect(stdout).toContain(text);
  const { properties } = (await box.json(['preview', 'built'])).events[0];
  expect(Object.keys(properties).filter((name) => !stdout.includes(`\`${name}\``))).toEqual([]);
  expect(box.files()).toEqual([]);
});

it('--check fails when more is collected, and not for another version, no key or CRLF', async () => {
  const box = await sandbox({ options: SMALL });
  const page = box.write(
    'page.md',
    `\ufeff${(await box.askfirst(['docs', box.host('')])).stdout.replaceAll('\n', '\r\n')}`,
  );
  const check = (more, file = page) => box.askfirst(['docs', box.host('', more), '--check', file]);
  expect(
    (await check(`version: '9.0.0', destination: posthog({ key: undefined, host: '${box.server.url}' })`)).code,
  ).toBe(0);
  expect(await check(SMALL.replace("'y'", "'y', 'z'"))).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/out of date.*\+ [^\n]*`z`/s),
  });
  expect((await check('', 'missing.md')).code).toBe(1);
});

it('--max-bits fails over the budget, and for anything unbounded', async () => {
  const box = await sandbox();
  const exit = async (more, bits) => (await box.askfirst(['docs', box.host('', more), '--max-bits', bits])).code;
  expect([await exit(SMALL, '5'), await exit(SMALL, '4.9'), await exit('', '9999'), await exit('', 'many')]).toEqual([
    0, 1, 1, 2,
  ]);
});

it('takes exported options, also from CommonJS, and names what is wrong with other modules', async () => {
  const box = await sandbox();
  const docs = (file) => box.askfirst(['docs', file]);
  expect((await docs(box.write('a.cjs', `module.exports = { name: 'acme', version: '1.0.0' };`))).stdout).toContain(
    'first_run',
  );
  expect(await docs(box.write('b.mjs', 'export const x = 1;'))).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('exports neither'),
  });
  expect((await docs('missing.mjs')).code).toBe(5);
});

it('--max-bits counts what a summary can hold in anonymous mode, and names the largest field', async () => {
  const box = await sandbox({ options: `commands: ['build'], events: {}` });
  const docs = (more) => box.askfirst(['docs', box.host('', more), '--max-bits', '40']);
  expect((await docs('anonymous: {}')).code).toBe(0);
  expect((await docs('')).stderr).toContain('40 bits: 64.4. Its largest field is error_causes: 35.8.');
});

it.each([
  ['exits', `new Command('acme').version('1.0.0').command('build').parent.parse();`],
  ['exits with 0', 'process.exit(0);'],
  ['throws', `new Command('acme').exitOverride().command('build').parent.parse();`],
  ['exports only the program', `export const program = new Command('acme').version('1.0.0');`],
])('says how to keep the declaration apart from a Commander program that %s', async (_, body) => {
  const box = await sandbox();
  const file = box.write('cli.mjs', `import { Command } from 'commander'; ${body}`);
  expect(await box.askfirst(['docs', file])).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining('export const telemetry = withTelemetry('),
  });
});

it('says to compile TypeScript that Node cannot load, and adds no advice to a wrong declaration', async () => {
  const box = await sandbox();
  const typed = box.write('telemetry.ts', `enum Name { acme } export default { name: Name[0], version: '1.0.0' };`);
  expect(await box.askfirst(['docs', typed])).toMatchObject({ code: 1, stderr: expect.stringContaining('npx tsc') });
  expect((await box.askfirst(['docs', box.host('', 'version: undefined')])).stderr).toBe(
    'askfirst: version must be a string such as "1.4.0", but is undefined\n',
  );
});
