import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import fc from 'fast-check';
import ts from 'typescript';
import { describe, expect, it } from 'vitest';
import { NO_MACHINE } from '../../src/scan/event.js';
import { createScanner } from '../../src/scan/index.js';
import { findStrict } from '../../src/scan/strict.js';

const RULES = ['hostname', 'relative_path', 'identifier'];
const ordinary = createScanner(NO_MACHINE);
const ruleOf = (text, allowed = []) => findStrict(text, allowed)?.rule ?? null;
const casesOf = (name) =>
  JSON.parse(fs.readFileSync(new URL(`../../fixtures/${name}.json`, import.meta.url), 'utf8')).cases;

describe.each(['strict-cases', 'strict-cases-more'])('%s', (name) => {
  for (const { expect: rule, text } of casesOf(name)) {
    it(`${rule ?? 'clean'}: ${text}`, () => {
      expect(ordinary(text)).toBeUndefined();
      expect(ruleOf(text)).toBe(rule);
      expect(ruleOf(text, [rule])).toBeNull();
    });
  }
});

it('catches most leaks that it was not fitted to', () => {
  const cases = casesOf('strict-cases-held-out');
  const caught = cases.filter(({ text, expect: rule }) => ruleOf(text) === rule);
  expect(caught.length / cases.length).toBeGreaterThan(0.93);
});

function filledIn(templates) {
  const values = ['string', 'tsconfig.json', '3', 'useState', '--strict', '1.2.3', 'options.target', '@types/node'];
  let next = 0;
  return templates.map((template) => template.replace(/\{\d\}/g, () => values[next++ % values.length]));
}

it("raises almost no alarm at TypeScript's diagnostics, with harmless values filled in", () => {
  const messages = filledIn(Object.values(ts.Diagnostics).map(({ message }) => message));
  const alarms = messages.filter((message) => ruleOf(message));
  expect(messages.length).toBeGreaterThan(2000);
  expect(alarms.length / messages.length, alarms.join('\n')).toBeLessThan(0.002);
});

it.each(['cs', 'de', 'es', 'fr', 'it', 'ja', 'ko', 'pl', 'pt-br', 'ru', 'tr', 'zh-cn', 'zh-tw'])(
  'raises almost no alarm, under any rule, at their translation into %s',
  (language) => {
    const read = (file) => JSON.parse(fs.readFileSync(new URL(`../../${file}`, import.meta.url), 'utf8'));
    const scan = createScanner({ ...read('fixtures/kind-cases.json').machines.ingrid, strict: true });
    const translations = read(`node_modules/typescript/lib/${language}/diagnosticMessages.generated.json`);
    const messages = filledIn(Object.values(translations));
    const alarms = messages.filter((message) => scan(message));
    expect(messages.length).toBeGreaterThan(2000);
    expect(alarms.length / messages.length, alarms.join('\n')).toBeLessThan(0.005);
  },
);

describe('an allowed rule', () => {
  const LEAKS = {
    hostname: 'db-4f8a2b1c9d3e.northwind.internal',
    relative_path: 'sites/northwind.com.d/3f2504e0-4f89-41d3-9a0c-0305e82c3301.json',
    identifier: 'arn:aws:s3:::northwind/exports/plan.docx',
  };

  it.each(RULES)('%s hides its token from the other rules', (rule) => {
    expect(ruleOf(LEAKS[rule])).toBe(rule);
    expect(ruleOf(LEAKS[rule], [rule])).toBeNull();
  });

  it.each(['"clients/a.ts failed at git.northwind.de"', '"copy clients/a.ts git.northwind.de b.ts"'])(
    'hides no more of %s than the path',
    (text) => expect(ruleOf(text, ['relative_path'])).toBe('hostname'),
  );

  it.each(RULES)('leaves %s to be found beside it', (rule) => {
    const others = RULES.filter((other) => other !== rule);
    const leaks = Object.values(LEAKS);
    expect(ruleOf(leaks.join(' and '), others)).toBe(rule);
    expect(ruleOf(leaks.toReversed().join(', '), others)).toBe(rule);
  });
});

it.each([
  ['percent-encoding', (text) => encodeURIComponent(encodeURIComponent(text))],
  ['JSON', (text) => JSON.stringify(JSON.stringify(text))],
  ['escapes', (text) => text.replace(/./g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`)],
  ['wide characters', (text) => text.replace(/[!-~]/g, (char) => String.fromCharCode(char.charCodeAt(0) + 0xfee0))],
  ['invisible characters', (text) => [...text].join('\u200b')],
  ['colours', (text) => `\x1b[31m${text.slice(0, 4)}\x1b[0m${text.slice(4)}`],
])('sees through %s', (_, spell) => {
  const texts = ['git.northwind.de', 'clients\\northwind\\plan.docx', '(415) 555-0132', 'read/write vite.config.ts'];
  expect(texts.map((text) => ruleOf(spell(text)))).toEqual([...RULES, null]);
});

it('finds the file at the end of a very long path', () => {
  expect(ruleOf(`${'northwind/'.repeat(100)}plan.docx`)).toBe('relative_path');
});

it.each(['hex', 'base64', 'base64url'])('catches nearly every random key in %s', (encoding) => {
  const keys = fc.sample(fc.noBias(fc.uint8Array({ minLength: 18, maxLength: 32 })), 1000);
  const missed = keys.filter((bytes) => !ruleOf(`rejected ${Buffer.from(bytes).toString(encoding)}`));
  expect(missed.length).toBeLessThan(15);
});

it('never throws, and finds nothing when every rule is allowed', () => {
  const text = fc.string({ unit: fc.constantFrom(...'aZ09 ./\\@:-_\'"(%名\ud800'), maxLength: 60 });
  fc.assert(
    fc.property(text, (value) => findStrict(value, RULES) === undefined),
    { numRuns: 2000 },
  );
});

it('is no part of the ordinary rules', async () => {
  const entryPoints = [fileURLToPath(new URL('../../src/scan/rules.ts', import.meta.url))];
  const { metafile } = await build({ entryPoints, bundle: true, write: false, metafile: true, platform: 'node' });
  const files = Object.keys(metafile.inputs).join();
  expect(files).toContain('tokens.ts');
  expect(files).not.toMatch(/strict|reader|vocabulary|domains/);
});

it.each([
  ['stopped with ENOTDIR: start:web', undefined],
  ['failed with EACCES: postinstall', undefined],
  ['stopped with ETIMEDOUT: lint:css', undefined],
  ['npm:a-b@c-d@npm:3.1.4', undefined],
  ['cannot use string-width-cjs@string-width@npm:4.2.3', undefined],
  ['connect ECONNREFUSED: zeus', 'hostname'],
  ['login of deploy@build-box failed', 'hostname'],
])('tells the names of scripts and aliases from those of machines in %j', (text, rule) => {
  expect(createScanner({ strict: true, hostname: '', username: '', home: '', env: {} })(text)?.rule).toBe(rule);
});
