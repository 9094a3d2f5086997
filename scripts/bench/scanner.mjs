// The scanner on a typical event, and on inputs made to slow each of its patterns down.
import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import path from 'node:path';
import { race } from './measure.mjs';

const MACHINE = {
  hostname: 'ann-laptop',
  username: 'ann',
  home: '/home/Will Page',
  env: { NPM_TOKEN: 'made-up-value-1' },
};

/** Each is repeated to the size limit: the start of a match that never completes, or that is then dismissed. */
const NEAR_MISSES = {
  blocked_prefix: ['/users/:', '/', '\\', '/var//////', ' -home-dir', 'Users', 'Users.a', 'home-page-code-', 'C--'],
  blocked_value: ['annann', 'ann-lapto', 'a1ann2b3c4d5e6f7g8 ', 'channel', 'will ', 'Page ', 'wi', 'WI1F2C', 'willpa'],
  path: ['/api', ' /api/a', ' /a', '~a', 'a:', ' //a', ' /A A A', '\\\\a', ' -a/'],
  email: ['a@', 'a@a.', 'a@1.1.1.aa ', 'a@a-a-a-a', 'é@é', 'a@a:a', ' @a.a', ' @a/a'],
  url: ['a:/', 'www.', 'a.com', 'a@aa.aa.'],
  ip_address: ['1.', '999.1.1.1 ', 'v 1.2.3.4 ', 'a:', 'a::a ', 'ip-1-'],
  mac_address: ['11-', '11-11-11-11-11-11 ', 'aaaa.'],
  phone: ['+1', ' +1 1 1 1 1 1 1 1', '+'],
  payment: ['4', '4111 ', '4111111111111112 ', 'DE11 ', 'de11a'],
  secret: [
    'eyJ',
    'eyJa-',
    'sk-',
    'sk-A',
    'token ',
    'token=on ',
    'pass',
    'login ',
    'curl ',
    'Bearer ',
    'authorization:',
  ],
  spellings: [
    '%25',
    '%41',
    '\\u005c',
    '\\x41',
    '&#38;',
    'QUFB',
    'UVVGQg',
    'aA ',
    'aA-',
    'ﷺ',
    '¥1',
    '¥1-a',
    'ø',
    'e\u0301',
    '\u0301\u0316',
    '\u0483\u200b\u0591',
    '\uff9e\u0483',
  ],
};

/** The same for the strict rules, which read only what the ordinary ones passed. */
const STRICT_NEAR_MISSES = {
  hostname: [
    'a.',
    'a-',
    'a.a ',
    'x@1 ',
    "a'@",
    'host ',
    'connect to ',
    'a:1 ',
    'db-',
    '名.',
    'EAI_AGAIN: a ',
    'by a-a a ',
  ],
  relative_path: ['a/', 'a/a ', 'a\\n', './', "'a a", '" a/a ', 'a/a a a a a ', 'a/[', '.'],
  identifier: [
    '1 ',
    '1-',
    '(1',
    '1.0000; a',
    'aaaaaaaa-',
    'Name',
    'user ',
    'projects/ ',
    'arn:a ',
    'AA-',
    '1.1.1-a',
    '@a/',
    'a@1',
    '@a/a ',
    'test a@1 ',
    'npm a ',
    '0000',
    'nieprzekształcony ',
  ],
};

const typicalEvent = (n) => ({
  event: 'build_finished',
  uuid: randomUUID(),
  timestamp: new Date(Date.UTC(2026, 0, 1, 0, n >> 4)).toISOString(),
  distinct_id: '7b1c2f0e-5d43-4a8e-9c61-2f7e0a9b3d54',
  properties: {
    ...{ target: ['web', 'node'][n % 2], cached: n % 3 === 0, files: '100_1k', took: 100 * (n % 90) },
    ...{ app_version: '1.4.0', os: 'linux', arch: 'x64', runtime: 'node', runtime_major: 22 },
    ...{ schema_version: 1, sample_rate: 1, env_kind: 'interactive' },
    env_markers: { has_ci_env: false, has_cloud_ide_env: false, is_container: false, has_tty: true, has_display: true },
  },
});

/** The milliseconds for `unit` repeated to the size limit, and how much longer that takes than an eighth of it. */
function growth(scan, unit) {
  const times = Math.floor(65_000 / 8 / (Buffer.byteLength(JSON.stringify(unit)) - 2));
  const inputs = [unit.repeat(times), unit.repeat(times * 8)];
  assert.notEqual(scan(inputs[1])?.rule, 'unscannable');
  const [small, large] = race(
    inputs.map((input) => () => scan(input)),
    1,
    9,
  );
  return { ms: large / 1e6, factor: large / small };
}

export async function scanner(project) {
  const { createScanner } = await import(path.join(project, 'node_modules/askfirst/dist/scan.js'));
  const scan = createScanner(MACHINE);
  const strictScan = createScanner({ ...MACHINE, strict: true });
  const events = Array.from({ length: 5000 }, (_, n) => typicalEvent(n));
  const [bare, scanned] = race([(n) => JSON.stringify(events[n]), (n) => assert(!scan(events[n]))], events.length);
  const slowest = (scanner, nearMisses) =>
    Object.entries(nearMisses).map(([rule, units]) => [rule, units.map((unit) => growth(scanner, unit))]);
  const worst = [...slowest(scan, NEAR_MISSES), ...slowest(strictScan, STRICT_NEAR_MISSES)];
  const most = (results, figure) => Math.max(...results.map((result) => result[figure]));
  return [
    { name: 'typical event', value: scanned / 1000, unit: 'µs' },
    { name: 'typical event, to JSON.stringify', value: scanned / bare, unit: 'x', atMost: 10 },
    // Linear is 8 and quadratic is 64. Allocation alone can make a byte of a large string cost three times as much.
    ...worst.map(([rule, all]) => ({
      name: `${rule}, 8 times the input`,
      value: most(all, 'factor'),
      unit: 'x',
      atMost: 32,
    })),
    {
      name: 'slowest input of 64 KiB',
      value: most(
        worst.flatMap(([, all]) => all),
        'ms',
      ),
      unit: 'ms',
    },
  ];
}
