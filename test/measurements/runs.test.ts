import vm from 'node:vm';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { field } from '../../src/index.js';
import { createTestTelemetry } from '../../src/testing/index.js';
import { agreed, FLUSH, sleep } from '../support/sandbox.js';

const OPTIONS = {
  name: 'acme',
  version: '1.0.0',
  commands: ['build', 'deploy'],
  flags: ['watch', 'password', 'v'],
  tasks: ['shell', 'http'],
  errorCodes: ['CONFIG_INVALID'],
  events: { command_executed: { fields: { cached: field.boolean() } } },
};
const NO_ARGS = { argv: [] };

function host(options = {}) {
  const time = { now: 0 };
  const telemetry = createTestTelemetry(OPTIONS, { clock: () => time.now, ...options });
  return {
    telemetry,
    time,
    sent: (name) => telemetry.sent.filter(({ event }) => event === name).map(({ properties }) => properties),
  };
}

describe.each(['accepted', 'declined'])('when %s, run and task', (consent) => {
  it('return and rethrow exactly what the function does', async () => {
    const { telemetry } = host({ consent });
    const error = new Error('x');
    const child = Object.assign(Promise.resolve(1), { kill() {} });
    for (const method of ['run', 'task']) {
      expect(telemetry[method]('x', () => error)).toBe(error);
      const returned = telemetry[method]('x', () => child);
      expect([returned.kill, await returned]).toEqual([child.kill, 1]);
      expect(() => telemetry[method]('x', () => JSON.parse('{'))).toThrow(SyntaxError);
      await expect(telemetry[method]('x', () => Promise.reject(error))).rejects.toBe(error);
    }
    expect(telemetry.sent).toHaveLength(consent === 'accepted' ? 8 : 0);
  });
});

it('waits for other kinds of promise, and starts no lazy one', async () => {
  const { telemetry, time, sent } = host();
  let started = 0;
  class Query {
    // biome-ignore lint/suspicious/noThenProperty: a query builder has one
    then(resolve, reject) {
      started++;
      time.now += 500;
      return Promise.reject(new RangeError()).then(resolve, reject);
    }
  }
  class Subclass extends Promise {}
  const query = new Query();
  expect(telemetry.run('build', () => query)).toBe(query);
  expect(started).toBe(0);
  for (const promise of [
    () => query,
    () => telemetry.run('build', () => Subclass.reject(new RangeError())),
    () => telemetry.run('build', () => vm.runInNewContext('Promise.reject(new RangeError())')),
  ]) {
    await expect((async () => promise())()).rejects.toHaveProperty('name', 'RangeError');
  }
  expect([started, Object.getOwnPropertyNames(query)]).toEqual([1, []]);
  expect(sent('command_failed')).toMatchObject([{ duration_ms: 500 }, {}, { error_code: 'RangeError' }]);
});

it.each([
  [{ exitCode: 0 }, { event: 'command_executed' }],
  [{ name: 'AbortError', code: 'UND_ERR_ABORTED' }, { properties: { outcome: 'cancelled' } }],
])('reports an error with %o as %o', async (members, event) => {
  const { telemetry } = host();
  await telemetry.run('build', () => Promise.reject(Object.assign(new Error(), members))).catch(() => {});
  expect(telemetry.sent).toMatchObject([event]);
});

it.each(['disable', 'purge'])('sends nothing of a run or task that began before %s', async (choice) => {
  const { telemetry, sent } = host();
  await telemetry.run('build', async () => {
    telemetry.record({ cached: true });
    await telemetry.task('shell', async () => {
      await telemetry[choice]();
      await telemetry.enable();
    });
    telemetry.task('http', () => {});
  });
  expect(telemetry.sent).toHaveLength(1);
  expect(sent('task_executed')[0].task_type).toBe('http');
  expect(sent('task_executed')[0]).not.toHaveProperty('run_id');
});

it('reports a run in which the user says yes, without what came before the yes', async () => {
  const { telemetry, sent } = host({ consent: 'undecided' });
  await telemetry.run('build', async () => {
    telemetry.task('shell', () => telemetry.record({ cached: true }));
    await telemetry.enable();
    telemetry.task('http', () => {});
  });
  expect(sent('command_executed')).toMatchObject([{ task_types: ['http'], run_id: sent('task_executed')[0].run_id }]);
  expect(sent('command_executed')[0]).not.toHaveProperty('cached');
});

it('reports a command with its flags, tasks and recorded fields, less the wait for the user', async () => {
  const { telemetry, time, sent } = host({ machine: { env: { CLAUDECODE: '1' } } });
  const spend = (ms) => async () => {
    await sleep(0);
    time.now += ms;
  };
  const argv = ['build', '--watch', '-v', '--secret', '--', '--password'];
  await telemetry.run(
    'build',
    async () => {
      await telemetry.task('shell', async () => {
        await telemetry.task('kim', spend(100));
        await telemetry.waitForUser(() => telemetry.waitForUser(spend(9000)));
        telemetry.record({ cached: true, command: 'deploy', extra: 1 });
      });
      await spend(50)();
    },
    { argv },
  );
  const [command] = sent('command_executed');
  expect(command).toMatchObject({
    command: 'build',
    duration_ms: 150,
    flags: ['v', 'watch'],
    arg_count: 5,
    task_count: 2,
    task_types: ['shell', 'other'],
    cached: true,
    agent: 'claude_code',
  });
  expect(sent('task_executed')).toMatchObject(
    ['other', 'shell'].map((task_type) => ({
      task_type,
      duration_ms: 100,
      success: true,
      run_id: command.run_id,
      sample_rate: 0.1,
    })),
  );
});

it('keeps concurrent and nested runs apart', async () => {
  const { telemetry, sent } = host();
  const work = (type, ms) => async () => {
    await sleep(ms);
    telemetry.task(type, () => telemetry.record({ cached: type === 'http' }));
  };
  await Promise.all([
    telemetry.run('build', work('shell', 20)),
    telemetry.run('deploy', () => telemetry.run('x', work('http', 1))),
  ]);
  expect(
    sent('command_executed')
      .map(({ command, task_types, cached }) => [command, task_types, cached])
      .sort(),
  ).toEqual([
    ['build', ['shell'], false],
    ['deploy', [], undefined],
    ['other', ['http'], true],
  ]);
  expect(new Set(sent('command_executed').map(({ run_id }) => run_id)).size).toBe(3);
});

it('reports a failure by codes alone, and tells a cancellation', async () => {
  const { telemetry, sent } = host();
  const cause = Object.assign(new Error('/home/kim'), { code: 'ENOENT' });
  cause.cause = cause;
  const errors = [
    Object.assign(new Error('kim', { cause }), { code: 'CONFIG_INVALID' }),
    AbortSignal.abort().reason,
    undefined,
  ];
  for (const error of errors) await telemetry.run('build', () => Promise.reject(error), NO_ARGS).catch(() => {});
  expect(
    sent('command_failed').map(({ outcome, error_code, error_causes }) => [outcome, error_code, error_causes]),
  ).toEqual([
    ['failed', 'CONFIG_INVALID', Array(4).fill('ENOENT')],
    ['cancelled', 'AbortError', []],
    ['failed', 'other', []],
  ]);
});

it('never sends an argument value, an error message or an unknown name', () => {
  const tainted = fc
    .tuple(fc.constantFrom('', '-', '--', '-p', '--password=', '--no-', 'ERR_', 'E', 'build '), fc.string())
    .map(([start, rest]) => `${start}ZQX${rest}`);
  fc.assert(
    fc.property(
      fc.array(fc.oneof(tainted, fc.constantFrom('--password', '--'))),
      tainted,
      fc.boolean(),
      (argv, text, fails) => {
        const time = { now: 0 };
        const telemetry = createTestTelemetry(
          { ...OPTIONS, counters: { calls: ['read'] }, milestones: ['first'] },
          { clock: () => time.now },
        );
        telemetry.ensureConsent({ installMethod: text, launchSource: text });
        const error = Object.assign(
          new Error(text, { cause: fails ? text : { code: text } }),
          argv.length % 2 ? { code: text } : { name: text },
        );
        const action = () => {
          telemetry.record({ [text]: text });
          telemetry.count('calls', text);
          telemetry.count(text, 'read');
          telemetry.reach(text);
          if (fails) throw error;
        };
        try {
          telemetry.run(text, () => telemetry.task(text, action), { argv });
        } catch {}
        time.now = 864e5;
        telemetry.flush();
        expect(telemetry.sent.map(({ event }) => event)).toEqual([
          'task_executed',
          fails ? 'command_failed' : 'command_executed',
          'heartbeat',
        ]);
        expect(JSON.stringify(telemetry.sent)).not.toMatch(/zqx/i);
      },
    ),
    { numRuns: 300 },
  );
});

describe('in a real process', () => {
  const options = `commands: ['login'], flags: ['password', 'p']`;

  it.each([
    [['login', '--password', 'hunter2'], { command: 'login', flags: ['password'], arg_count: 3 }],
    [['login', '-phunter2'], { command: 'login', flags: [], arg_count: 2 }],
    [['hunter2'], { command: 'other', flags: [], arg_count: 1 }],
  ])('%j sends names and a count', async (args, properties) => {
    const box = await agreed({ options: `${options}, delivery: 'manual'` });
    await box.run(`telemetry.run(args[0], () => {}); ${FLUSH}`, { args });
    expect(box.server.accepted).toMatchObject([{ properties }]);
    expect(JSON.stringify(box.server.requests.map(({ body }) => body))).not.toContain('hunter2');
  });

  it.each([
    ['process.exit()', 0, { event: 'command_executed' }],
    ['process.exit(3)', 3, { event: 'command_failed', properties: { outcome: 'failed' } }],
    ['process.exit(130)', 130, { properties: { outcome: 'cancelled' } }],
    ['new Promise(() => setTimeout(() => null.x))', 1, { properties: { error_code: 'TypeError' } }],
    ['{ process.exitCode = 2; }', 2, { event: 'command_failed' }],
    ['Object.assign(Promise.reject(new URIError()), { kill() {} })', 1, { properties: { error_code: 'URIError' } }],
    ['Promise.reject(new RangeError())', 1, { properties: { error_code: 'RangeError' } }],
  ])('a run that ends by %s is recorded, and exits with %i', async (ending, code, event) => {
    const box = await agreed({ options });
    expect((await box.exec(box.host(`telemetry.run('login', () => ${ending});`))).code).toBe(code);
    await expect.poll(() => box.server.accepted).toMatchObject([event]);
  });
});
