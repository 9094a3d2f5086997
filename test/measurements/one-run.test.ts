// One command that a person typed is one run, under its right name and outcome.
import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { agreed, CAPTURE, sandbox } from '../support/sandbox.js';
import { node, QUESTION, terminal } from '../support/terminal.js';
import { queued, runsOf, tool } from '../support/tool.js';

const options = `delivery: 'manual', commands: ['build', 'list'], flags: ['all', 'push'], aliases: { ls: 'list', '-a': 'all' }`;

it('records aliases and commands after flags, and neither help nor a press of Tab', async () => {
  const box = await agreed({ options });
  const file = tool(box, '() => {}');
  for (const line of ['--loglevel silent ls -a --no-push', 'build --help', '--version', '--get-yargs-completions b']) {
    await box.exec(file, line.split(' '));
  }
  await box.exec(file, ['acme', 'build'], { env: { COMP_LINE: 'acme build' } });
  expect(queued(box)).toMatchObject([{ properties: { command: 'list', flags: ['all'] } }]);
});

it('takes a closed pipe for a cancellation, and leaves the exit code alone', async () => {
  const box = await agreed({ options });
  const file = tool(box, `() => { setInterval(() => process.stdout.write('line\\n'), 5); }`);
  const line = `${process.execPath} ${file} build 2>/dev/null | head -1; echo \${PIPESTATUS[0]}`;
  expect((await box.exec('bash', ['-c', line])).stdout).toBe('line\n1\n');
  expect(runsOf(box)).toEqual(['build cancelled']);
});

it('lets a tool that ends with 1 say that it was cancelled', async () => {
  const box = await agreed({ options });
  const file = tool(box, `() => { telemetry.describeRun({ command: 'ls', outcome: 'cancelled' }); process.exit(1); }`);
  expect((await box.exec(file, ['build'])).code).toBe(1);
  expect(runsOf(box)).toEqual(['list cancelled']);
});

it.each([
  ['process.exit(7)', 'build ok'],
  ['throw new TypeError()', 'build failed'],
])('lets a tool say that it succeeded, and after "%s" has "%s"', async (end, expected) => {
  const box = await agreed({ options });
  await box.exec(tool(box, `() => { telemetry.describeRun({ outcome: 'succeeded' }); ${end}; }`), ['build']);
  expect(runsOf(box)).toEqual([expected]);
});

it('takes a run of the typed command for that run, with its error, and one of another command for another', async () => {
  const box = await agreed({ options });
  const action = `() => {
    telemetry.run('list', () => {});
    try { telemetry.run('build', () => { throw new TypeError(); }); } catch { process.exitCode = 1; }
  }`;
  await box.exec(tool(box, action), ['build']);
  expect(runsOf(box)).toEqual(['list ok', 'build failed']);
  expect(queued(box)[1].properties.error_code).toBe('TypeError');
});

it('makes a run of a line that looked like help once its command is described, but not of a press of Tab', async () => {
  const box = await agreed({ options });
  const file = tool(box, `() => telemetry.describeRun({ command: 'build' })`);
  for (const line of ['build -a psql -h db1', '--get-yargs-completions build']) await box.exec(file, line.split(' '));
  expect(queued(box)).toMatchObject([{ properties: { command: 'build', flags: ['all'] } }]);
});

it('names under the debug variable each undeclared flag, and all that describeRun ignores', async () => {
  const box = await agreed({ options });
  async function explained(action, env = { ACME_TELEMETRY_DEBUG: '1' }) {
    const { stderr } = await box.exec(tool(box, action), ['build', '-a', '--depth=kestrel', '-az'], { env });
    return stderr.split('\n').filter((line) => /ignores|not recorded/.test(line));
  }
  expect(await explained('() => {}')).toEqual([
    '[acme telemetry] --depth is not recorded, since it is not in flags or aliases',
    '[acme telemetry] -z is not recorded, since it is not in flags or aliases',
  ]);
  const wrong = `() => telemetry.describeRun({ command: 'bild', flags: ['all', 'fix'], flagValues: { mode: 1 }, outcome: 'ok', exitCode: 0 })`;
  expect((await explained(wrong)).map((line) => line.split('describeRun ignores ')[1])).toEqual([
    'the command "bild", which is not in commands',
    'the flag "fix", which is not in flags',
    'the value of "mode", which is not in flagValues',
    'outcome, which is not one of succeeded, failed, cancelled',
    'the unknown key "exitCode"',
  ]);
  expect(await explained(wrong, { NODE_DEBUG: 'askfirst' })).toEqual([]);
});

describe.each([
  ['workers', `for (const _ of [1, 2, 3, 4]) new threads.Worker(process.argv[1]);`],
  ['a relaunch', `children.spawnSync(process.execPath, [process.argv[1], 'list', 'own'], { stdio: 'inherit' });`],
  ['a piped child', `children.execSync([process.execPath, process.argv[1], 'list', 'own'].join(' '));`],
])('a host with %s', (kind, start) => {
  const IMPORTS = `import threads from 'node:worker_threads'; import children from 'node:child_process';`;
  const action = `() => { if (threads.isMainThread && !args.includes('own')) { ${start} } else telemetry.run('list', () => { ${CAPTURE} }); }`;

  it('is one run, and what they capture is kept', async () => {
    const box = await agreed({ options });
    await box.exec(tool(box, action, IMPORTS), ['build']);
    expect(runsOf(box)).toEqual(['build ok']);
    expect(queued(box).filter(({ event }) => event === 'built')).toHaveLength(kind === 'workers' ? 4 : 1);
  });

  it('neither asks nor stores a skip in them', async () => {
    const box = await sandbox({ options });
    const session = terminal(box, node(tool(box, action, IMPORTS), 'build --json'));
    await session.sees('exit=0');
    expect(session.screen()).not.toContain(QUESTION);
    expect(fs.readdirSync(box.home)).toEqual([]);
  });

  it('is off in them too with --no-telemetry', async () => {
    const box = await agreed({ options });
    await box.exec(tool(box, action, IMPORTS), ['build', '--no-telemetry']);
    expect(queued(box)).toEqual([]);
  });
});

it('knows its own child through a shell, and counts another entry file of the same tool', async () => {
  const box = await agreed({ options });
  const other = tool(box, '() => {}');
  const action = `() => {
    if (args[0] !== 'build') return;
    children.execSync([process.execPath, process.argv[1], 'own; true'].join(' '), { shell: 'bash' });
    children.spawnSync(process.execPath, ['${other}', 'list']);
  }`;
  await box.exec(tool(box, action, `import children from 'node:child_process';`), ['build']);
  expect(runsOf(box)).toEqual(['list ok', 'build ok']);
});

describe('ways to say no', () => {
  it.each([
    '--verbose telemetry off',
    '--config x telemetry off',
    'telemetry disable',
    'telemetry --disable',
    'telemetry opt-out',
    'telemetry off -a --no-telemetry',
    '--push telemetry --all off',
    '--out build telemetry off',
  ])('%s', async (line) => {
    const box = await agreed({ options });
    const file = tool(box, `() => console.log('called')`);
    expect((await box.exec(file, line.split(' '))).stdout).toMatch(/^Telemetry is off/);
    expect(box.files()).toEqual([box.record]);
    expect((await box.exec(file, ['telemetry', 'enable'])).stdout).toMatch(/^Telemetry is on/);
  });

  it('--no-telemetry turns one run off, with or without main, and changes no file', async () => {
    const box = await agreed({ options: `commands: ['build']` });
    const before = box.snapshot();
    const file = tool(box, `() => { ${CAPTURE} console.log(telemetry.status().reason); }`);
    expect((await box.exec(file, ['build', '--no-telemetry'])).stdout).toBe('inactive\nflag\n');
    expect(await box.run(CAPTURE, { args: ['--no-telemetry'] })).toBe('inactive');
    expect([box.snapshot(), box.server.connections]).toEqual([before, 0]);
    expect((await box.exec(file, ['build', '--', '--no-telemetry'])).stdout).toBe('queued\nactive\n');
  });
});
