import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { field } from '../../src/index.js';
import { createScanner } from '../../src/scan/index.js';
import { createTestTelemetry } from '../../src/testing/index.js';

const EMPTY = { hostname: '', username: '', home: '', env: {} };
const hex = (code, width) => code.toString(16).padStart(width, '0');

const SPELLINGS = [
  (text) => text,
  (text) => text.toUpperCase(),
  (text) => text.normalize('NFD'),
  (text) => text.replace(/./gsu, `$&${'\u0301\u0316'.repeat(6)}`),
  (text) => text.replace(/[!-~]/g, (char) => String.fromCharCode(char.charCodeAt(0) + 0xfee0)),
  (text) => text.replace(/./gs, (char) => `\\u${hex(char.charCodeAt(0), 4)}`),
  (text) => JSON.stringify(JSON.stringify(text)),
  (text) => encodeURIComponent(encodeURIComponent(text)),
  (text) => [...Buffer.from(text)].map((byte) => `%${hex(byte, 2)}`).join(''),
  (text) => Buffer.from(text).toString('base64'),
  (text) => Buffer.from(text).toString('base64url'),
  (text) => encodeURIComponent(Buffer.from(text).toString('base64')),
];

const word = (alphabet) => fc.string({ unit: fc.constantFrom(...alphabet), minLength: 3, maxLength: 12 });
const name = fc.oneof(word('bcfgjkqxz'), word('aéöñßçq'), word('иванжд'), word('οδυσ'), word('李明张伟'));
const around = fc.oneof(fc.constant(''), fc.lorem({ maxCount: 3 }));

/** Puts `text` in a key or a value, somewhere inside other JSON. */
const hiding = fc
  .tuple(fc.array(fc.tuple(fc.boolean(), fc.jsonValue({ maxDepth: 1 })), { maxLength: 5 }), fc.boolean())
  .map(
    ([layers, asKey]) =>
      (text) =>
        layers.reduce(
          (inner, [list, other]) => (list ? [other, inner] : { other, inner }),
          asKey ? { [text]: 1 } : text,
        ),
  );

describe('the scanner', () => {
  it('catches an identity anywhere, in any spelling, and never repeats it', () => {
    const parts = fc.constantFrom('hostname', 'username', 'home', 'env');
    fc.assert(
      fc.property(
        name,
        parts,
        fc.constantFrom(...SPELLINGS),
        around,
        around,
        fc.boolean(),
        hiding,
        (who, part, spell, before, after, whole, hide) => {
          const secret = part === 'env' ? `${who}-4471` : who;
          const value = { hostname: `${who}.example`, username: who, home: `/srv/${who}`, env: { NPM_TOKEN: secret } }[
            part
          ];
          const text = whole ? spell(`${before} ${secret} ${after}`) : `${before} ${spell(secret)} ${after}`;
          const violation = createScanner({ ...EMPTY, [part]: value })(hide(text));
          expect(violation?.rule).toMatch(/^blocked_/);
          expect(JSON.stringify(violation).toLowerCase()).not.toContain(`.${secret}`);
        },
      ),
      { numRuns: 3000 },
    );
  });

  it('never throws, and passes only what is JSON', () => {
    const scan = createScanner(EMPTY);
    const anything = fc.anything({
      withBigInt: true,
      withDate: true,
      withMap: true,
      withSet: true,
      withTypedArray: true,
      withBoxedValues: true,
      withSparseArray: true,
      withNullPrototype: true,
      stringUnit: 'binary',
    });
    fc.assert(
      fc.property(anything, (value) => {
        if (!scan(value)) expect(scan(JSON.parse(JSON.stringify(value)))).toBeUndefined();
      }),
      { numRuns: 2000 },
    );
  });

  it('raises no alarm at random IDs and hashes, for a user with a short name', () => {
    const scan = createScanner({ ...EMPTY, username: 'ada', hostname: 'ed' });
    const hash = fc.uint8Array({ minLength: 20, maxLength: 20 }).map((bytes) => Buffer.from(bytes).toString('hex'));
    fc.assert(
      fc.property(fc.uuid(), hash, (id, sum) => scan({ id, sum }) === undefined),
      { numRuns: 2000 },
    );
  });

  it('fails closed at its limits, and not before', () => {
    const scan = createScanner(EMPTY);
    const nested = (depth) => (depth === 0 ? 1 : [nested(depth - 1)]);
    const cycle = { a: {} };
    cycle.a.b = cycle;
    let bomb = [];
    for (let level = 0; level < 31; level++) bomb = [bomb, bomb];
    const throwing = Object.defineProperty({}, 'x', { enumerable: true, get: () => JSON.parse('{') });
    const bad = [
      nested(33),
      cycle,
      bomb,
      throwing,
      'x'.repeat(65_535),
      'é'.repeat(33_000),
      undefined,
      [undefined],
      { a: Number.NaN },
      { a: 1n },
      { a: new Date() },
      { toJSON: () => 1 },
    ];
    expect(bad.map((value) => scan(value)?.rule)).toEqual(bad.map(() => 'unscannable'));
    expect([nested(32), 'x'.repeat(65_534), { a: undefined }].map(scan)).toEqual([undefined, undefined, undefined]);
  });

  it('says where, and hides every key that offends', () => {
    const scan = createScanner({ ...EMPTY, username: 'tquill', env: { TQUILL_TOKEN: 'abc-4471-def' } });
    expect(scan({ a: [{ b: ['ok', '/Users/kim'] }] })).toMatchObject({ path: 'a[0].b[1]', pattern: '/Users/' });
    expect(scan({ ok: 1, tquill: { x: '/home/kim' } })).toMatchObject({ rule: 'blocked_prefix', path: '<key 2>.x' });
    expect(scan('abc-4471-def')).toMatchObject({ path: '$', pattern: 'variable' });
  });
});

it("never rejects an event of constants and the engine's own values, whatever the machine is called", () => {
  const fields = {
    target: field.oneOf(['web', 'node']),
    files: field.count(),
    took: field.duration(),
    id: field.hashed(),
    code: field.errorCode(),
    v: field.version(),
  };
  const awkward = fc.constantFrom(
    'web',
    'linux',
    'x64',
    'target',
    'built',
    'properties',
    'headless',
    'other',
    'ENOENT',
    'beta',
    'ab',
    'de',
    '100k',
    'uuid',
    'run',
  );
  const called = fc.oneof(awkward, fc.string({ unit: fc.constantFrom(...'abcdef0123') }), fc.string());
  fc.assert(
    fc.property(called, called, called, fc.nat(), fc.string(), (hostname, username, token, number, text) => {
      const options = {
        name: 'acme',
        version: '1.0.0-beta',
        commands: ['web'],
        events: { built: { purpose: 'x', fields } },
      };
      const telemetry = createTestTelemetry(options, {
        machine: { hostname, username, home: `/home/${username}`, env: { NPM_TOKEN: token } },
      });
      telemetry.run(
        'web',
        () =>
          telemetry.capture('built', { target: 'web', files: number, took: number, id: text, code: 'ENOENT', v: 'x' }),
        { argv: [] },
      );
      expect(telemetry.dropped).toEqual([]);
      expect(telemetry.sent).toHaveLength(2);
    }),
    { numRuns: 500 },
  );
});
