import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { createTelemetry } from '../../src/index.js';
import { canUnshare, unshare } from '../support/namespaces.js';
import { agreed, FLUSH, sandbox } from '../support/sandbox.js';
import { node, terminal } from '../support/terminal.js';
import { queued, runsOf, tool } from '../support/tool.js';

const options = `delivery: 'manual', commands: ['dev', 'serve', 'build'],
  events: { command_executed: { fields: { hot: field.boolean() } } }`;
const WATCH = `() => { process.stdin.on('data', () => telemetry.describeRun({ command: 'serve' })); console.log('watching'); }`;

const notes = (box) => box.files().filter((file) => /\/run\.[^/]+\.jsonl$/.test(file));
const nextRun = (box, rest?) => box.exec(tool(box, '() => {}'), ['build'], rest);

async function watcher(box, action = WATCH) {
  const running = box.start(tool(box, action), ['dev']);
  await expect.poll(() => running.stdout).toContain('watching');
  return running;
}

async function kill({ child, done }) {
  child.kill('SIGKILL');
  await done;
}

it('reports a watcher that was ended by Ctrl-C once, as its own version and without a duration', async () => {
  const box = await agreed({ options });
  const action = `() => { telemetry.record({ hot: true }); console.log(process.listenerCount('SIGINT')); setInterval(() => {}, 99); }`;
  const session = terminal(box, `trap true INT; ${node(tool(box, action), 'dev')}`);
  await session.sees('\n');
  session.type('\x03');
  await session.sees('exit=130');
  expect(session.screen()).toMatch(/^0\n/);

  box.options += `, version: '2.0.0'`;
  await Promise.all([1, 2, 3].map(() => nextRun(box)));
  const failed = queued(box).filter(({ event }) => event === 'command_failed');
  expect(failed).toMatchObject([
    { properties: { command: 'dev', outcome: 'cancelled', hot: true, app_version: '1.4.0' } },
  ]);
  expect(failed[0].properties).not.toHaveProperty('duration_ms');
  expect(notes(box)).toEqual([]);
});

it('leaves the note of a living run alone, keeps it up to date, and removes it at a normal end', async () => {
  const box = await agreed({ options });
  const [killed, ending] = [await watcher(box), await watcher(box)];
  await nextRun(box);
  expect(runsOf(box)).toEqual(['build ok']);

  killed.child.stdin.write('\n');
  await expect.poll(() => box.snapshot().join()).toContain('"command":"serve"');
  await kill(killed);
  ending.child.stdin.end();
  await ending.done;
  expect(notes(box)).toHaveLength(1);
  await box.run(FLUSH);
  expect(box.server.accepted.map(({ properties }) => properties.command)).toEqual(['build', 'dev', 'serve']);
});

it('is not fooled by another process that has got the same id', async () => {
  const box = await agreed({ options });
  await kill(await watcher(box));
  const [note] = notes(box);
  fs.renameSync(note, note.replace(/run\.\d+/, `run.${process.pid}`));
  await nextRun(box);
  expect(runsOf(box)).toEqual(['dev cancelled', 'build ok']);
});

it.each([[['off'], ['on']], [['purge']], [['local'], ['on']], [['on', '--except', 'command_failed.hot']]])(
  'never sends a note from before %j',
  async (...commands) => {
    const box = await agreed({ options });
    await kill(await watcher(box));
    const [[note, text]] = box.snapshot().filter(([file]) => notes(box).includes(file));
    for (const args of commands) await box.telemetry(args);
    expect(notes(box)).toEqual([]);
    // Not even if it is written just after the deletion.
    fs.mkdirSync(box.data, { recursive: true });
    fs.writeFileSync(note, text);
    await nextRun(box);
    expect(runsOf(box)).toEqual(['build ok']);
  },
);

it('counts it in anonymous mode, in the week in which it ran', async () => {
  const box = await agreed({ options: `${options}, anonymous: {}` });
  await nextRun(box);
  await kill(await watcher(box));
  await nextRun(box, box.later(8 * 86_400_000));
  expect(queued(box)).toMatchObject([
    { event: 'release_first_run' },
    { properties: { counts: { 'command_failed:dev': { total: 1, fields: { outcome: { cancelled: 1 } } } } } },
  ]);
});

it.each([
  ['SIGKILL', `process.kill(process.pid, 'SIGKILL')`],
  ['SIGSEGV', `process.kill(process.pid, 'SIGSEGV')`],
  ['a full heap', 'for (const all = []; ; ) all.push(new Array(1e5).fill(0))'],
  ['an exit listener that ends the process', `process.prependListener('exit', () => process.exit(7)); process.exit()`],
])('records a run that dies at once, by %s, with what it had said', async (_, die) => {
  const box = await agreed({ options });
  const file = tool(
    box,
    `() => { telemetry.describeRun({ command: 'serve' }); telemetry.record({ hot: true }); ${die}; }`,
  );
  const { code } = await box.exec('sh', ['-c', `ulimit -c 0; ${process.execPath} --max-old-space-size=32 ${file} dev`]);
  expect(code).not.toBe(0);
  await nextRun(box);
  expect(runsOf(box)).toEqual(['serve cancelled', 'build ok']);
  expect(queued(box)[0].properties).toMatchObject({ hot: true, error_code: 'other' });
});

it('records a run that blocks its event loop from the start', async () => {
  const box = await agreed({ options });
  await kill(await watcher(box, `() => { console.log('watching'); for (;;); }`));
  await nextRun(box);
  expect(runsOf(box)).toEqual(['dev cancelled', 'build ok']);
});

it.each(['enable()', 'ensureConsent({ ask: () => true, needsTerminal: false })'])(
  'records a run that dies right after a yes by %s',
  async (call) => {
    const box = await sandbox({ options });
    await box.exec(tool(box, `async () => { await telemetry.${call}; process.kill(process.pid, 'SIGKILL'); }`), [
      'dev',
      '--json',
    ]);
    await nextRun(box);
    expect(runsOf(box)).toEqual(['dev cancelled', 'build ok']);
  },
);

it('counts it in anonymous mode under the release that died', async () => {
  const box = await agreed({ options: `${options}, anonymous: {}` });
  await kill(await watcher(box));
  box.options += `, version: '2.0.0'`;
  await nextRun(box);
  const lines = fs.readFileSync(`${box.data}/counts.jsonl`, 'utf8').split('\n').filter(Boolean);
  expect(lines.map((line) => JSON.parse(line)).map(({ app, cells }) => `${app} ${cells[0]}`)).toEqual([
    '1.4.0 first_run,',
    '1.4.0 command_failed,dev',
    '2.0.0 command_executed,build',
  ]);
});

describe.runIf(canUnshare)('a run in another container', () => {
  const HOUR = 3_600_000;

  async function contained(box, before = '') {
    const [command, args] = unshare(['--pid', '--fork', '--kill-child', '--mount-proc', process.execPath]);
    const running = box.start(command, [...args, tool(box, WATCH, before), 'dev']);
    await expect.poll(() => running.stdout).toContain('watching');
    return running;
  }

  it('is not taken for dead', async () => {
    const box = await agreed({ options });
    const running = await contained(box);
    await nextRun(box, box.later(23 * HOUR));
    running.child.stdin.end();
    await running.done;
    expect(runsOf(box)).toEqual(['build ok', 'dev ok']);
  });

  it('is counted a day after it last renewed its note', async () => {
    const box = await agreed({ options });
    // Its first hour passes at once, and moves its clock by ten.
    const hurry = `import timers from 'node:timers'; const [wait, now] = [timers.setTimeout, Date.now];
      timers.setTimeout = (action) => {
        timers.setTimeout = wait;
        return wait(() => { Date.now = () => now() + ${10 * HOUR}; action(); console.log('renewed'); }, 1);
      };`;
    const running = await contained(box, hurry);
    await expect.poll(() => running.stdout).toContain('renewed');
    await kill(running);
    await nextRun(box, box.later(25 * HOUR));
    await nextRun(box, box.later(35 * HOUR));
    expect(runsOf(box)).toEqual(['build ok', 'dev cancelled', 'build ok']);
  });
});

it('writes no note without a yes, in a dry run or for help, and none again unless it changes', async () => {
  const box = await sandbox({ options });
  const action = `() => {
    for (const values of [{}, {}, { hot: true }, { hot: true }]) {
      telemetry.record(values);
      const note = fs.existsSync('${box.data}') && fs.readdirSync('${box.data}').find((name) => name.startsWith('run.'));
      console.log(note ? /"uuid":"(.+?)"/.exec(fs.readFileSync('${box.data}/' + note, 'utf8'))[1] : '');
    }
  }`;
  const file = tool(box, action, `import fs from 'node:fs';`);
  const written = async (flag, env?) =>
    new Set((await box.exec(file, ['dev', flag], { env })).stdout.match(/.+/g)).size;
  expect(await written('--json')).toBe(0);
  await box.agree();
  expect([await written('--json', { ACME_TELEMETRY_DEBUG: '1' }), await written('--help')]).toEqual([0, 0]);
  expect([await written('--json'), notes(box)]).toEqual([2, []]);
});

describe('longRunning', () => {
  const LONG = `delivery: 'manual', commands: ['serve', 'build'], flags: ['watch'], aliases: { '-w': 'watch' }`;

  it.each([
    ['serve', `process.kill(process.pid, 'SIGKILL')`, 'serve ok'],
    ['build -w', `process.kill(process.pid, 'SIGINT'); setInterval(() => {}, 99)`, 'build ok'],
    ['serve', 'process.exit(143)', 'serve ok'],
    ['serve', `telemetry.describeRun({ outcome: 'cancelled' }); process.exit(1)`, 'serve ok'],
    ['serve', '', 'serve ok'],
    ['serve', 'throw new TypeError()', 'serve failed'],
    ['build --watch', 'process.exit(1)', 'build failed'],
  ])('%s, ended by "%s", is "%s" without a duration', async (line, end, expected) => {
    const box = await agreed({ options: LONG });
    box.options += `, longRunning: ['serve', '--watch']`;
    await box.exec(tool(box, `() => { ${end}; }`), line.split(' '));
    await nextRun(box);
    expect(runsOf(box)).toEqual([expected, 'build ok']);
    expect(queued(box).map(({ properties }) => 'duration_ms' in properties)).toEqual([false, true]);
  });

  it('works through the Commander adapter', async () => {
    const box = await agreed({ options: LONG });
    const file = box.write(
      'program.mjs',
      `import { posthog } from 'askfirst'; import { withTelemetry } from 'askfirst/commander'; import { Command } from 'commander';
      const program = new Command('acme').version('1.4.0');
      program.command('build').option('-w, --watch').action(() => process.kill(process.pid, 'SIGKILL'));
      const destination = posthog({ key: 'phc_test', host: process.env.POSTHOG_HOST });
      withTelemetry(program, { delivery: 'manual', destination, longRunning: ['--watch'] });
      await program.parseAsync();`,
    );
    for (const args of [['build', '-w'], ['build'], ['--help']]) await box.exec(file, args);
    expect(runsOf(box)).toEqual(['build ok', 'build cancelled']);
  });

  it.each([
    [['watch'], 'a flag needs its dashes'],
    [['--hot'], '"--hot" is not in flags'],
    ['serve', 'must be a list'],
  ])('refuses %j', (longRunning, message) => {
    const declared = { name: 'acme', version: '1.4.0', commands: ['serve'], flags: ['watch'], longRunning };
    expect(() => createTelemetry(declared)).toThrow(message);
  });
});
