import MarkdownIt from 'markdown-it';
import { expect, it } from 'vitest';
import { field } from '../../src/index.js';
import { bitsOfField } from '../../src/maintainer/bits.js';
import { asMarkdown } from '../../src/maintainer/markdown.js';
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

const MARKUP = [
  ...[
    '<script>alert(1)</script>',
    'Lists a <dir>',
    '<!-- hidden',
    '`a` and ``b',
    '`',
    'a | b \\| c',
    'a\n\n# b\r\n- c',
  ],
  ...[
    '**a** _b_ ~~c~~ src/**',
    '[a](http://127.0.0.1) ![b](c)',
    '[a]: b',
    '&amp; &#60;',
    'C:\\acme\\*\\',
    '$a$ {{ b }}',
  ],
  ...['# a', '> a', '- a', '1', '2) a', '    a', '```', '~~~', 'a\u202eb'],
];

it("shows a maintainer's text as text, and --check finds that page current", async () => {
  const events = MARKUP.map((text, at) => {
    const quoted = JSON.stringify(text);
    return `e${at}: { purpose: ${quoted}, fields: { f: field.oneOf([${quoted}], { description: ${quoted} }) } }`;
  });
  const box = await sandbox({
    options: `name: 'a._b_.c', events: { ${events} }, collectedBy: { name: '<b>A</b>', contact: '*a*\\n# b' },
      policyUrl: 'http://127.0.0.1/><script>', invocation: 'npx \`a\` | b'`,
  });
  const { stdout } = await box.askfirst(['docs', box.host('')]);
  const tokens = new MarkdownIt({ html: true }).parse(stdout, {});
  // Anything but text and code shows as its type.
  const shown = tokens
    .filter(({ type }) => type === 'inline')
    .map(({ children }) =>
      children.map(({ type, content }) => (/^(text|code_inline)$/.test(type) ? content : `(${type})`)).join(''),
    );
  const spaced = (text) => text.replaceAll('\u202e', '\\u202e').replace(/\s+/g, ' ').trim();
  for (const [at, text] of MARKUP.entries()) {
    const [, purpose, , , , , values] = shown.slice(shown.indexOf(`e${at}`)).map(spaced);
    expect(purpose).toBe(spaced(`${text}. Every one is sent. Its fields can carry at most 1.6 bits.`));
    expect(values).toBe(spaced(`${text}: ${text}, other`));
  }
  expect(shown).toEqual(
    expect.arrayContaining([
      'Usage statistics in a._b_.c',
      'Collected by <b>A</b> (*a* # b).',
      'Policy: (link_open)http://127.0.0.1/><script>(link_close)',
      'npx `a` | b telemetry off',
    ]),
  );
  expect(
    tokens.filter(({ type }) => /^(html_block|fence|code_block|\w+_list_open|blockquote_open)$/.test(type)),
  ).toHaveLength(2);
  expect((await box.askfirst(['docs', box.host(''), '--check', box.write('page.md', stdout)])).code).toBe(0);
  expect((await box.telemetry(['preview', '--plain'])).stdout).toContain('src/**, other');
});

it('leaves ordinary sentences as they are', () => {
  const text = 'Times snake_case builds (R&D, C#) at ~5% in C:\\acme, for kim_lee@example.com! --watch > 2 - 1';
  expect(asMarkdown(text)).toBe(text);
});
