import fs from 'node:fs';
import { expect, it } from 'vitest';
import { agreed, CAPTURE, FLUSH, sandbox } from '../support/sandbox.js';

it("holds none of the host's streams, folder or variables", async () => {
  const box = await agreed();
  box.server.answer = () => {};
  const env = { NODE_OPTIONS: '--no-warnings', GITHUB_TOKEN: 'made-up-value', no_proxy: 'a.example' };
  const piped = await box.exec('sh', ['-c', `echo "$(${process.execPath} ${box.host(CAPTURE)} 3>&1)" | cat`], { env });
  expect(piped.stdout).toBe('queued\n');
  await expect.poll(() => box.server.requests).toHaveLength(1);
  const [pid] = box.senders();
  const link = (name) => fs.readlinkSync(`/proc/${pid}/${name}`);
  expect(['fd/0', 'fd/1', 'fd/2', 'cwd'].map(link)).toEqual(['/dev/null', '/dev/null', '/dev/null', '/']);
  const variables = fs.readFileSync(`/proc/${pid}/environ`, 'utf8').split('\0').filter(Boolean);
  expect(variables.map((pair) => pair.split('=')[0]).sort()).toEqual(['ASKFIRST_SENDER_ORDER', 'no_proxy']);
});

it('retries by itself when the server comes back, and then ends', async () => {
  const box = await agreed();
  box.server.answer = () => (box.server.requests.length < 3 ? 503 : 200);
  await box.run(CAPTURE);
  await expect.poll(() => box.server.accepted).toHaveLength(1);
  await expect.poll(box.senders).toEqual([]);
  expect(await box.status()).toMatchObject({ queued: 0, lastDelivery: { sent: 1, error: null } });
});

it('stops for a marker file that appears while it waits', async () => {
  const box = await agreed();
  box.server.answer = () => {
    fs.writeFileSync(`${box.home}/.do-not-track`, '');
    return 503;
  };
  await box.run(CAPTURE);
  await expect.poll(() => box.server.requests).toHaveLength(1);
  await expect.poll(box.senders).toEqual([]);
  expect(box.server.requests).toHaveLength(1);
});

it('shares the queue with flush, which sends nothing twice', async () => {
  const box = await agreed();
  expect(await box.run(CAPTURE + FLUSH)).toContain('"pending":0');
  await expect.poll(box.senders).toEqual([]);
  expect(box.server.accepted).toHaveLength(1);
});

it.each(['on', 'once'])(
  "lets the host's %s('SIGINT') fire once and finish, after a decision was stored",
  async (listen) => {
    const box = await sandbox();
    const body = `await telemetry.enable(); ${CAPTURE} await telemetry.flush();
    const alive = setInterval(() => {}, 1000);
    console.log(process.eventNames().filter((name) => /^(SIG(?!WINCH)|exit|beforeExit|un)/.test(String(name))).length);
    process.${listen}('SIGINT', () => { console.log('fired'); setTimeout(() => { console.log('clean'); clearInterval(alive); }, 100); });
    process.exitCode = 7;
    process.kill(process.pid, 'SIGINT');`;
    expect(await box.exec(box.host(body))).toMatchObject({ code: 7, stdout: 'queued\n0\nfired\nclean\n', stderr: '' });
  },
);
