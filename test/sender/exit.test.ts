import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { agreed, CAPTURE, FLUSH, project, sleep } from '../support/sandbox.js';

const INLINE = `delivery: 'inline'`;
const EXIT = `${CAPTURE} process.exit(3);`;
const NAP = 'await new Promise((resolve) => setTimeout(resolve, 1));';
const LONG_WORK = `${NAP} Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1200); ${NAP}`;
const uuids = (box) => new Set(box.server.accepted.map(({ uuid }) => uuid));

describe('an inline host that calls process.exit', () => {
  it.each([
    ['at once', EXIT],
    ['in the middle of a request', `${CAPTURE} setTimeout(() => process.exit(3), 1);`],
    ['after work that outlasts the deadline', `${CAPTURE} ${LONG_WORK} process.exit(3);`],
    ['or sets a code after such work', `${CAPTURE} ${LONG_WORK} process.exitCode = 3;`],
    ['and captures in an exit listener', `process.on('exit', () => { ${CAPTURE} }); process.exit(3);`],
  ])('%s delivers before it ends, with its own exit code', async (_, body) => {
    const box = await agreed({ options: INLINE });
    for (let run = 0; run < 3; run++) expect(await box.exec(box.host(body))).toMatchObject({ code: 3, stderr: '' });
    expect([uuids(box).size, box.senders()]).toEqual([3, []]);
  });

  it('delivers to OTLP and to a file too', async () => {
    const box = await agreed({ options: INLINE });
    await box.exec(box.host(EXIT, `destination: otlp({ url: '${box.server.url}' })`));
    expect(box.server.requests).toMatchObject([{ url: '/v1/logs' }]);
    const other = await agreed({ options: `${INLINE}, destination: file({ path: 'events.jsonl' })` });
    await other.exec(other.host(EXIT));
    expect(fs.readFileSync(`${other.cwd}/events.jsonl`, 'utf8')).toContain('"built"');
  });

  it('compresses in no thread, since stopping one inside zlib aborts the process', async () => {
    const box = await agreed({ options: INLINE });
    const inThread = `const threads = process.getBuiltinModule('worker_threads');
      if (threads.isMainThread) new threads.Worker(process.argv[1]);
      else { ${CAPTURE} ${FLUSH} }`;
    for (const body of [EXIT, inThread, CAPTURE + FLUSH]) await box.exec(box.host(body));
    expect(box.server.requests.map(({ headers }) => headers['content-encoding'])).toEqual([
      undefined,
      undefined,
      'gzip',
    ]);
    expect(uuids(box).size).toBe(3);
  });

  it('waits for a silent server once in ten minutes, and loses nothing', async () => {
    const box = await agreed({ options: INLINE });
    box.server.answer = () => {};
    const schedule = path.join(box.data, 'schedule.json');
    const countWorkers = `const threads = process.getBuiltinModule('worker_threads'), { Worker } = threads;
      threads.Worker = function (...given) { console.log('waits'); return new Worker(...given); };`;
    const host = box.host(countWorkers + EXIT);
    let runs = 0;
    const waits = async (minutes) =>
      ++runs && (await box.exec(host, [], box.later(minutes * 60_000))).stdout.includes('waits');
    while (!fs.existsSync(schedule)) expect(await waits(0)).toBe(true);
    expect([await waits(1), await waits(8), await waits(12)]).toEqual([false, false, true]);
    box.server.answer = () => 200;
    expect(await box.run(FLUSH)).toBe(`{"sent":${runs},"pending":0}`);
  });

  it('sends nothing at exit after an off', async () => {
    const box = await agreed({ options: INLINE });
    const off = `process.getBuiltinModule('child_process').execFileSync(process.execPath, [process.argv[1], 'telemetry', 'off']);`;
    await box.run(`${CAPTURE} ${off} process.exit();`);
    expect([box.server.connections, box.files()]).toEqual([0, [box.record]]);
  });
});

it.each([
  ['after waiting in vain', '', {}],
  ['without waiting', 'process.exit();', { waitedInVain: Date.now() }],
])('has the thread give up its request before the process ends %s', async (_, ending, schedule) => {
  const box = await agreed({ options: INLINE });
  const host = box.host(`${CAPTURE} await process.stdin.toArray(); ${ending}`);
  // A thread that is stopped by force leaves its lock. A loaded machine can keep it from its turn, so it has a few tries.
  let left: string[];
  for (let tries = 0; tries < 5 && left?.length !== 0; tries++) {
    fs.rmSync(path.join(box.data, 'ledger.json'), { force: true });
    fs.writeFileSync(path.join(box.data, 'schedule.json'), JSON.stringify(schedule));
    const running = box.start(host);
    box.server.answer = () => void running.child.stdin.end();
    expect(await running.done).toMatchObject({ code: 0, stderr: '' });
    left = fs.readdirSync(box.state).filter((name) => name.endsWith('.lock'));
  }
  expect([left, (await box.status()).lost]).toEqual([[], 0]);
});

it('sends all that is captured at the end under main in one request', async () => {
  const box = await agreed({ options: `${INLINE}, commands: ['build'], counters: { calls: ['read'] }` });
  await box.run(`await telemetry.main(() => { telemetry.count('calls', 'read');
    process.on('exit', () => { ${CAPTURE.repeat(20)} }); });`);
  expect(box.server.requests.map(({ events }) => events.length)).toEqual([21]);
});

it("lets no unreferenced timer of the host's fire while it waits for a slow server", async () => {
  const box = await agreed({ options: INLINE });
  box.server.answer = () => sleep(300, 200);
  await box.run(`${CAPTURE} setTimeout(() => process.exit(9), 50).unref();`);
  expect(box.server.requests).toHaveLength(1);
});

it("leaves the main thread's request lock alone when a worker of the host exits", async () => {
  const box = await agreed({ options: INLINE });
  box.server.answer = () => {};
  const body = `const threads = process.getBuiltinModule('worker_threads'), fs = process.getBuiltinModule('fs');
    const locks = () => fs.readdirSync('${box.state}').filter((name) => name.includes('request'));
    if (!threads.isMainThread) { telemetry.capture('built'); process.exit(); }
    telemetry.capture('built');
    telemetry.flush({ timeoutMs: 9000 });
    const [held] = locks();
    new threads.Worker(process.argv[1]).on('exit', () => { console.log(locks().includes(held)); process.exit(); });`;
  expect(await box.run(body)).toBe('true');
});

const IN_WORKERS = `const threads = process.getBuiltinModule('worker_threads');
  const start = () => new threads.Worker(process.argv[1]);
  const ended = (worker) => new Promise((resolve) => worker.on('exit', resolve));`;

it("waits in none of the host's workers, and takes their events along at the end", async () => {
  const box = await agreed({ options: INLINE });
  await box.run(`${IN_WORKERS}
    if (threads.isMainThread) for (let n = 0; n < 5; n++) await ended(start());
    telemetry.capture('built');`);
  expect(box.server.requests.map(({ events }) => events.length)).toEqual([6]);
});

it('is not kept from sending by a worker that was stopped in the middle of a request', async () => {
  const box = await agreed({ options: INLINE });
  box.server.answer = () => {};
  const host = box.start(
    box.host(`${IN_WORKERS}
    if (!threads.isMainThread) return setInterval(() => {}, 1000), telemetry.capture('built');
    const worker = start();
    await process.stdin.toArray();
    await worker.terminate();
    ${FLUSH}`),
  );
  await expect.poll(() => box.server.requests).toHaveLength(1);
  box.server.answer = () => 200;
  host.child.stdin.end();
  expect((await host.done).stdout).toBe('{"sent":1,"pending":0}\n');
});

it.each([
  [
    'a full process table',
    `const cp = process.getBuiltinModule('child_process'), { spawn } = cp; cp.spawn = (_, ...rest) => spawn('/none', ...rest);`,
    [],
  ],
  [
    'a permission model',
    '',
    [
      '--no-warnings',
      process.allowedNodeEnvironmentFlags.has('--permission') ? '--permission' : '--experimental-permission',
      '--allow-fs-read=*',
      '--allow-fs-write=*',
    ],
  ],
])('falls back to inline under %s, without a word', async (_, prelude, flags) => {
  const box = await agreed();
  const host = box.start(process.execPath, [...flags, box.host(`${prelude} ${CAPTURE} process.stdin.resume();`)]);
  await expect.poll(() => box.server.accepted).toHaveLength(1);
  host.child.stdin.end();
  expect([await host.done, box.senders()]).toMatchObject([{ code: 0, stdout: 'queued\n', stderr: '' }, []]);
});

describe('an inline host with limits', () => {
  it.each([
    ['flushes', CAPTURE + FLUSH],
    ['ends by itself', CAPTURE],
  ])('delivers without WebAssembly if it %s', async (_, body) => {
    const box = await agreed({ options: INLINE });
    await box.run(`delete globalThis.WebAssembly; ${body}`);
    expect(uuids(box).size).toBe(1);
  });

  it.each([
    ['flushes', CAPTURE + FLUSH],
    ['ends by itself', CAPTURE],
    ['exits', `${CAPTURE} process.exit();`],
  ])('delivers with 200 MB of address space to spare if it %s', async (_, body) => {
    const box = await agreed({ options: INLINE });
    const limit = `const status = process.getBuiltinModule('fs').readFileSync('/proc/self/status', 'utf8');
      const bytes = /VmSize:\\s*(\\d+)/.exec(status)[1] * 1024 + 200e6;
      process.getBuiltinModule('child_process').execFileSync('prlimit', ['--pid=' + process.pid, '--as=' + bytes]);`;
    // Otherwise glibc takes 64 MB for each thread that happens to allocate.
    await box.run(limit + body, { env: { MALLOC_ARENA_MAX: '1' } });
    expect(uuids(box).size).toBe(1);
  });
});

it("starts a sender from text where the package lies in an archive, as under Plug'n'Play", async () => {
  const box = await agreed();
  const archive = path.join(box.root, 'askfirst.zip/node_modules/askfirst');
  fs.cpSync(path.join(project, 'node_modules/askfirst'), archive, { recursive: true });
  fs.symlinkSync(path.dirname(archive), path.join(box.root, 'node_modules'));
  box.server.answer = () => {};
  await box.run(CAPTURE);
  await expect.poll(() => box.server.requests).toHaveLength(1);
  expect(fs.readFileSync(`/proc/${box.senders()[0]}/cmdline`, 'utf8')).toContain('\0-\0askfirst-sender.cjs');
});

describe.each(['background', 'inline'])('sendEveryMinutes under %s', (delivery) => {
  it('leaves events for a later run or a flush', async () => {
    const box = await agreed({ options: `delivery: '${delivery}', sendEveryMinutes: 30` });
    const settled = async () => {
      await expect.poll(box.senders).toEqual([]);
      return uuids(box).size;
    };
    const after = async (minutes, body = CAPTURE) => (await box.run(body, box.later(minutes * 60_000))) && settled();
    expect([await after(0), await after(1), await after(29), await after(31)]).toEqual([1, 1, 1, 4]);
    expect([await after(32), await after(33, FLUSH), await after(-600)]).toEqual([4, 5, 6]);
  });
});
