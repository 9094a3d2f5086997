import { expect, it } from 'vitest';
import { declarationOf } from '../../src/declaration/declaration.js';
import { createTestTelemetry } from '../../src/testing/index.js';

const MONDAY = Date.UTC(2027, 0, 4);
const many = (prefix, count) => Array.from({ length: count }, (_, n) => `${prefix}-${n}`);
const [commands, flags] = [many('command', 500), many('flag', 500)];

/** The summary of a week in which `use` is all that happened. */
async function weekOf(options, use) {
  let now = MONDAY;
  const declared = { name: 'acme', version: '1.4.0', anonymous: {}, commands, flags, ...options };
  const telemetry = createTestTelemetry(declared, { clock: () => now });
  use((command, ...argv) => telemetry.run(command, () => {}, { argv }));
  now += 8 * 864e5;
  await telemetry.flush();
  expect(telemetry.sent.map(({ event }) => event)).toEqual(['release_first_run', 'usage_summary']);
  expect(telemetry.status().lost).toBe(0);
  return telemetry.sent[1].properties;
}

it('gives up no field in advance', async () => {
  const { counts } = await weekOf({}, (run) => run('command-499', '--flag-499', 'x'));
  expect(counts['command_executed:command-499']).toMatchObject({
    total: 1,
    fields: { flags: { 'flag-499': 4 }, agent: { none: 4 } },
  });
});

it('loses the rarest details of a summary that would be too large, and no total', async () => {
  const typed = flags.slice(1, 40).map((flag) => `--${flag}`);
  const properties = await weekOf({}, (run) => {
    for (const command of commands.slice(0, 200)) run(command, ...typed);
    for (let times = 0; times < 3; times++) run('command-199', '--flag-0');
  });
  const { counts } = properties;
  expect(JSON.stringify(properties).length).toBeGreaterThan(60_000);
  expect(commands.filter((command) => counts[`command_executed:${command}`]?.total)).toHaveLength(200);
  expect([8, 16]).toContain(counts['command_executed:command-199'].fields.flags['flag-0']);
});

it('joins the rarest totals if even those are too many', async () => {
  const names = many('c'.repeat(50), 900);
  const { counts } = await weekOf({ commands: names }, (run) => {
    for (const command of [...names, names[899]]) run(command);
  });
  const rest = counts['command_executed:other'].total;
  const unnamed = names.filter((command) => !counts[`command_executed:${command}`]).length;
  expect([counts[`command_executed:${names[899]}`].total, rest > unnamed / 2, rest < unnamed * 2]).toEqual([
    2,
    true,
    true,
  ]);
});

it.each([
  ['1.5.0-dev', '1.5-pre'],
  ['1.5.0rc1', '1.5-pre'],
  ['v2.0.0-0', '2.0-pre'],
  ['1.5.0+build-7', '1.5'],
  ['2026-05-01', '2026'],
])('sends the version %s as %s without patch', async (version, sent) => {
  expect((await weekOf({ version, anonymous: { context: [] } }, (run) => run('command-0'))).app_version).toBe(sent);
});

it('gives the flags of failures only the room that a noisy summary has left, unless they are asked for', () => {
  const fieldsWith = (count, failures?) => {
    const flagValues = { mode: many('value', 40) };
    const options = { name: 'acme', version: '1.4.0', anonymous: { epsilon: 1 }, flags: many('flag', 20), flagValues };
    const { catalog } = declarationOf({ ...options, commands: many('command', count), failures }, false);
    return ['command_executed', 'command_failed'].map((name) => Object.keys(catalog.get(name).fields));
  };
  expect(fieldsWith(1)[1]).toContain('flags');
  for (let count = 1; count <= 38; count++) {
    const without = fieldsWith(count, { flags: false });
    expect(fieldsWith(count)).toEqual(without.map((fields) => expect.arrayContaining(fields)));
  }
  expect(() => fieldsWith(38, { flags: true })).toThrow('could outgrow');
});
