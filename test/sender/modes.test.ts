import fs from 'node:fs';
import path from 'node:path';
import { inject as injectBlob } from 'postject';
import { describe, expect, it } from 'vitest';
import { chooseMode } from '../../src/sender/mode.js';
import { bundle } from '../support/bundlers.mjs';
import { canUnshare, unshare } from '../support/namespaces.js';
import { agreed, CAPTURE, FLUSH, WATCH } from '../support/sandbox.js';

it.each([
  ['auto', {}, 'background'],
  ['auto', { endsWithHost: () => true }, 'inline'],
  ['auto', { leavesZombies: () => true }, 'inline'],
  ['background', { leavesZombies: () => true }, 'background'],
  ['background', { canStartSender: () => false }, 'inline'],
  ['background', { customDestination: true }, 'inline'],
  ['manual', { customDestination: true }, 'manual'],
])('%s with %o is %s', (wanted, around, mode) => {
  expect(
    chooseMode(wanted, {
      canStartSender: () => true,
      endsWithHost: () => false,
      leavesZombies: () => false,
      ...around,
    }),
  ).toBe(mode);
});

it('delivers from a single executable, which is never started again, whether or not it calls process.exit', async () => {
  const box = await agreed();
  const body = `process.getBuiltinModule('fs').appendFileSync('starts', 'x');
    console.log(telemetry.capture('built', { n: Number(args[0]), note: 'Needs the rules.' }).outcome);
    if (args[0] !== '0') process.exit();`;
  const [blob, executable] = ['sea.blob', 'node'].map((name) => path.join(box.root, name));
  const config = {
    main: await bundle('esbuild, CJS', box.host(body)),
    output: blob,
    disableExperimentalSEAWarning: true,
  };
  await box.exec(process.execPath, ['--experimental-sea-config', box.write('sea.json', JSON.stringify(config))]);
  fs.copyFileSync(process.execPath, executable);
  await injectBlob(executable, 'NODE_SEA_BLOB', fs.readFileSync(blob), {
    sentinelFuse: 'NODE_SEA_FUSE_fce680ab2cc467b6e072b8b5df1996b2',
  });
  for (const n of [0, 1]) {
    expect(await box.exec(executable, [String(n)])).toMatchObject({ code: 0, stdout: 'queued\n', stderr: '' });
    expect(box.server.named('built').at(-1).properties.n).toBe(n);
  }
  expect(fs.readFileSync(path.join(box.cwd, 'starts'), 'utf8')).toBe('xx');
});

describe.skipIf(!canUnshare)('in a process namespace', () => {
  const CONTAINER = ['--pid', '--fork', '--mount-proc'];

  it.each([[[]], [['sh', '-c', '"$@"; true', 'sh']]])(
    'that ends with the host, under %j, the event arrives first',
    async (wrapper) => {
      const box = await agreed();
      await box.exec(...unshare([...CONTAINER, ...wrapper, process.execPath, box.host(CAPTURE)]));
      expect(box.server.accepted).toHaveLength(1);
    },
  );

  it('that ends with a host that calls process.exit, too', async () => {
    const box = await agreed();
    await box.exec(...unshare([...CONTAINER, process.execPath, box.host(`${CAPTURE} process.exit();`)]));
    expect(box.server.accepted).toHaveLength(1);
  });

  it('that someone works in, a sender is started', async () => {
    const box = await agreed();
    const input = `${process.execPath} ${box.host(CAPTURE)}\nls ${box.data}\n`;
    expect((await box.exec(...unshare([...CONTAINER, 'bash']), { input })).stdout).toMatch(/^sender\..*\.lock$/m);
  });
});

it('delivers inline when no process may be started', async () => {
  const box = await agreed();
  const forbid = `process.getBuiltinModule('child_process').spawn = () => { throw new Error('denied'); };`;
  await box.run(forbid + CAPTURE);
  expect(box.server.accepted).toHaveLength(1);
});

it('delivers inline after long synchronous work', async () => {
  const box = await agreed({ options: `delivery: 'inline'` });
  await box.run(`${CAPTURE} Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1200);`);
  expect(box.server.accepted).toHaveLength(1);
});

it('gets every event to a server that answers too late for short inline hosts, in one growing batch', async () => {
  const box = await agreed({ options: `delivery: 'inline'` });
  box.server.answer = () => undefined;
  for (const n of [1, 2, 3]) await box.run(`telemetry.capture('built', { n: ${n} });`, box.later(n * 60_000));
  const batches = box.server.requests.map(({ events }) => events.map(({ properties }) => properties.n));
  expect(batches).toEqual([[1], [1, 2], [1, 2, 3]]);
  box.server.answer = () => 200;
  expect(await box.run(FLUSH)).toBe('{"sent":3,"pending":0}');
});

it('sends nothing under manual but for flush', async () => {
  const box = await agreed({ options: `delivery: 'manual'` });
  await box.run(`await telemetry.ensureConsent(); ${CAPTURE}`);
  expect([box.server.connections, box.senders()]).toEqual([0, []]);
  expect(await box.run(FLUSH)).toBe('{"sent":1,"pending":0}');
});

describe.each(['background', 'inline'])('a long-running %s host', (delivery) => {
  it('delivers as it goes, through a failure and a slow answer, and keeps no file open', async () => {
    const box = await agreed({ options: `delivery: '${delivery}'` });
    const answers = [() => 503, () => new Promise((resolve) => setTimeout(resolve, 1500, 200))];
    box.server.answer = () => answers.shift()?.() ?? 200;
    const { child, done } = box.start(box.host(WATCH));
    const openFiles = [];
    for (let round = 1; round <= 5; round++) {
      child.stdin.write('1\n'.repeat(200));
      await expect.poll(() => box.server.accepted.length).toBe(round * 200);
      await expect.poll(async () => (await box.status()).queued).toBe(0);
      openFiles.push(fs.readdirSync(`/proc/${child.pid}/fd`).length);
    }
    expect(openFiles.at(-1)).toBeLessThanOrEqual(openFiles[1]);
    child.stdin.end();
    expect(await done).toMatchObject({ code: 0, stderr: '' });
  });
});
