import { describe, expect, it } from 'vitest';
import { commandIn } from '../../src/arguments/commands.js';
import { flagValuesIn } from '../../src/arguments/flag-values.js';
import { isNoRun } from '../../src/arguments/no-run.js';
import { usualSkips } from '../../src/arguments/skips.js';
import { createTelemetry } from '../../src/index.js';
import { subcommandIn } from '../../src/terminal/find-subcommand.js';
import { createTestTelemetry } from '../../src/testing/index.js';

const HOST = {
  name: 'acme',
  version: '1.0.0',
  commands: ['list', 'build', 'remove', 'status', 'version', 'db migrate', 'cache', 'cache clear'],
  flags: ['all', 'long', 'push', 'no-color', 'config', 'q'],
  aliases: {
    ls: 'list',
    d: 'db',
    'db m': 'db migrate',
    '-a': 'all',
    '-l': '--long',
    '--everything': 'all',
    '-ws': 'all',
  },
};

const split = (line) => line.split(' ').filter(Boolean);

/** The command and flags that are recorded for a line, or `no run`. */
async function recorded(line, options = {}) {
  const telemetry = createTestTelemetry({ ...HOST, ...options });
  await telemetry.main(() => {}, { argv: split(line) });
  const runs = telemetry.sent.map(({ properties }) => [
    properties.command,
    ...properties.flags.map((flag) => `+${flag}`),
  ]);
  return runs.flat().join(' ') || 'no run';
}

it.each([
  ['ls', 'list'],
  ['--loglevel silent list', 'list'],
  ['--config x -q build', 'build +config +q'],
  ['--config=x other build', 'other +config'],
  ['--no-color other build', 'other +no-color'],
  ['remove build', 'remove'],
  ['--verbose remove build', 'remove'],
  ['notes.md build', 'other'],
  ['build -q3', 'build +q'],
  ['build -z3', 'build'],
  ['build -q-1', 'build +q'],
  ['build -q./out', 'build +q'],
  ['build --config.secure false', 'build +config'],
  ['build --config.tls.secure=false', 'build +config'],
  ['build --unknown.config', 'build'],
  ['db:migrate', 'db migrate'],
  ['d:m', 'db migrate'],
  ['- build', 'other'],
  ['-- build', 'other'],
  ['', 'other'],
  ['db --env prod migrate a.sql', 'db migrate'],
  ['d m', 'db migrate'],
  ['db drop', 'other'],
  ['cache -q clear', 'cache clear +q'],
  ['cache list', 'cache'],
  ['constructor -_ --toString', 'other'],

  ['list -a', 'list +all'],
  ['list --everything', 'list +all'],
  ['list -ws', 'list +all'],
  ['list -laq', 'list +all +long +q'],
  ['list -ap', 'list'],
  ['list -a=1 --long=x=y', 'list +all +long'],
  ['version --no-push', 'version'],
  ['version --push=false --color=false', 'version +no-color'],
  ['list --config=debug=false', 'list +config'],
  ['list -- -a --long', 'list'],

  ['build --help', 'no run'],
  ['-h', 'no run'],
  ['--version', 'no run'],
  ['-v', 'no run'],
  ['help build', 'no run'],
  ['--config x help', 'no run'],
  ['db help', 'no run'],
  ['completion bash', 'no run'],
  ['__complete bu', 'no run'],
  ['--get-yargs-completions acme bu', 'no run'],
  ['build -v', 'build'],
  ['remove help', 'remove'],
  ['build -- --help', 'build'],
])('acme %s is %s', async (line, expected) => {
  expect(await recorded(line)).toBe(expected);
});

it.each([
  ['help build', { commands: ['help'] }, 'help'],
  ['completion', { commands: ['setup'], aliases: { completion: 'setup' } }, 'setup'],
  ['build --version 2', { flags: ['version'] }, 'build +version'],
  ['build -h example.com', { flags: ['host'], aliases: { '-h': 'host' } }, 'build +host'],
  ['notes.md', { commands: ['acme'] }, 'acme'],
])('acme %s with %j is %s', async (line, options, expected) => {
  expect(await recorded(line, { aliases: {}, ...options })).toBe(expected);
});

it.each([
  [{ ls: 'lst' }, 'aliases: "ls" names "lst", which is not in commands'],
  [{ a: 'all' }, 'aliases: "a" names "all", which is not in commands'],
  [{ '-l': 'list' }, 'aliases: "-l" names "list", which is not in flags'],
  [{ build: 'list' }, 'aliases: "build" is in commands itself'],
  [{ '--push': 'all' }, 'aliases: "--push" is in flags itself'],
  [{ ls: ['list'] }, 'aliases: "ls" must name a command or flag'],
  [{ '': 'list' }, 'aliases: "" must be a command as it is typed'],
  [{ '--': 'all' }, 'aliases: "--" must be a flag as it is typed'],
  [['ls'], 'aliases must be an object'],
])('refuses the aliases %j', (aliases, message) => {
  expect(() => createTelemetry({ ...HOST, aliases })).toThrow(message);
});

it.each([
  ['--verbose telemetry off', 'off'],
  ['--config x -q telemetry disable', 'disable'],
  ['--json telemetry preview', '--json preview'],
  ['--no-color telemetry --json', '--json'],
  ['--out telemetry', undefined],
  ['--config=x telemetry status', 'status'],
  ['--config telemetry telemetry off --why x', 'off --why x'],
  ['--config telemetry status', undefined],
  ['--config telemetry build', undefined],
  ['--out telemetry notes.md', undefined],
  ['--out telemetry --force', undefined],
  ['-g remove telemetry history', undefined],
  ['--verbose remove telemetry', undefined],
  ['notes.md telemetry off', undefined],
  ['-- telemetry off', undefined],
])('in acme %s, the subcommand is %s', (line, expected) => {
  expect(subcommandIn(split(line), HOST)?.join(' ')).toBe(expected);
});

describe('describeRun', () => {
  async function described(...descriptions) {
    const telemetry = createTestTelemetry({ ...HOST, errorCodes: ['BAD_CONFIG'] });
    const action = () => descriptions.map((description) => telemetry.describeRun(description));
    await telemetry.main(action, { argv: ['build', '--push'] });
    expect(telemetry.sent).toHaveLength(1);
    return { event: telemetry.sent[0].event, ...telemetry.sent[0].properties };
  }

  it.each([
    [[{ command: 'ls' }], { command: 'list', flags: ['push'] }],
    [[{ command: '/home/kim/x' }], { command: 'other' }],
    [[{ flags: ['a', '--long', 'no-push', 'secret', 7] }], { command: 'build', flags: ['all', 'long'] }],
    [[{ command: 'list' }, { flags: [] }, { command: undefined }], { command: 'list', flags: [] }],
    [[{ outcome: 'cancelled' }], { event: 'command_failed', outcome: 'cancelled' }],
    [[{ error: { code: 'BAD_CONFIG' } }, { outcome: 'failed' }], { outcome: 'failed', error_code: 'BAD_CONFIG' }],
    [[{ error: new Error('handled') }], { event: 'command_executed' }],
  ])('with %j', async (descriptions, expected) => {
    expect(await described(...descriptions)).toMatchObject(expected);
  });

  it('takes anything without a throw, also outside a run', async () => {
    const hostile = new Proxy({}, { get: () => JSON.parse('') });
    const nonsense = [undefined, null, 7, hostile, { command: {}, flags: 'all', outcome: 'great' }];
    expect(await described(...nonsense)).toMatchObject({
      event: 'command_executed',
      command: 'build',
      flags: ['push'],
    });
    expect(createTelemetry(HOST).describeRun({ command: 'list' })).toBeUndefined();
  });

  it('corrects the innermost run only', () => {
    const telemetry = createTestTelemetry(HOST);
    telemetry.run('build', () => telemetry.run('ls', () => telemetry.describeRun({ outcome: 'failed' })));
    expect(telemetry.sent.map(({ event, properties }) => [event, properties.command])).toEqual([
      ['command_failed', 'list'],
      ['command_executed', 'build'],
    ]);
  });
});

it("reads no skip in what follows --, which is another program's", () => {
  expect(usualSkips(['run', '--yes'], {})).toEqual({ skipPersistent: true, skipTransient: false });
  expect(usualSkips(['run', '--', '--yes', '--json', '-y', 'help'], {})).toEqual({
    skipPersistent: false,
    skipTransient: false,
  });
});

it.each([['-x db -y migrate2'], ['-x telemetry'], ['-x build -x telemetry -x preview'], ['--mode a']])(
  'reads each word of a long line of "%s" a bounded number of times',
  (pattern) => {
    const names = { ...HOST, commands: ['build', 'db migrate2 now'], aliases: {}, flagValues: { mode: ['a'] } };
    // Every reader of a command line asks of each word that it meets whether that is a flag.
    function readsFor(repeats) {
      const words = Array(repeats).fill(pattern.split(' ')).flat();
      const { startsWith } = String.prototype;
      let reads = 0;
      String.prototype.startsWith = function (...args) {
        reads++;
        return startsWith.apply(this, args);
      };
      try {
        for (const read of [commandIn, subcommandIn, isNoRun, usualSkips, flagValuesIn]) read(words, names);
      } finally {
        String.prototype.startsWith = startsWith;
      }
      return reads;
    }
    expect(readsFor(400) / readsFor(40)).toBeLessThan(11);
  },
);
