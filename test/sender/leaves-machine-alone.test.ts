// What a sender must not do to the machine that it runs on.
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import { describe, expect, it, onTestFinished } from 'vitest';
import { leavesZombies } from '../../src/environment/lifetime.js';
import { BUN, bundle } from '../support/bundlers.mjs';
import { certificate } from '../support/certificate.js';
import { canUnshare, unshare } from '../support/namespaces.js';
import { agreed, CAPTURE, FLUSH, sleep } from '../support/sandbox.js';

describe.each([
  ['Node', async (host) => `${process.execPath} ${host}`],
  ['a bundle', async (host) => `${process.execPath} ${await bundle('esbuild, CJS', host)}`],
  ['Bun', async (host) => `${BUN} ${host}`],
])("a sender under %s holds none of the caller's descriptors", (_, commandFor) => {
  it.each([
    ['a lock', (acme) => `(flock 200; ${acme}) 200>lock; flock --nonblock lock echo free`, 'queued\nfree\n'],
    ['a low lock', (acme) => `(flock 9; ${acme}) 9>lock; flock --nonblock lock echo free`, 'queued\nfree\n'],
    ['a pipe', (acme) => `${acme} --out >(cat) | cat`, 'queued\n'],
  ])('such as %s', async (_, lineFor, stdout) => {
    const box = await agreed();
    box.server.answer = () => {};
    expect(await box.exec('bash', ['-c', lineFor(await commandFor(box.host(CAPTURE)))])).toMatchObject({ stdout });
    expect(box.senders()).toHaveLength(1);
  });
});

describe('where nothing clears away dead processes', () => {
  it.each([
    [['sleep', 'infinity'], true],
    [['/usr/bin/tail', '-f', '/dev/null'], true],
    [['/bin/busybox', 'sleep', '1d'], true],
    [['npm run dev'], true],
    [['/usr/bin/python3.12', 'server.py'], true],
    [['/sbin/init'], false],
    [['/sbin/docker-init', '--', 'sleep', 'infinity'], false],
    [['/bin/busybox', 'sh'], false],
    [['bash', '-c', 'sleep infinity; true'], false],
  ])('%j as process 1: %s', (command, expected) => {
    expect(leavesZombies({ parent: 0, command })).toBe(expected);
  });

  it.skipIf(!canUnshare)('the event arrives, and no process is left', async () => {
    const box = await agreed();
    const work = `sleep 0.3; ${process.execPath} ${box.host(CAPTURE)}; ls ${box.data}; echo done`;
    const container = ['--pid', '--kill-child', '--mount-proc', 'sh', '-c', `(${work}) & exec sleep 60`];
    const running = box.start(...unshare(container));
    await expect.poll(() => running.stdout).toContain('done');
    expect(running.stdout).not.toContain('sender.');
    expect(box.server.accepted).toHaveLength(1);
  });
});

describe('a long pause', () => {
  async function afterFailures(failures) {
    const box = await agreed();
    box.server.answer = () => 503;
    await box.run(CAPTURE + FLUSH.repeat(failures), { options: `delivery: 'manual'` });
    box.server.requests.length = 0;
    return box;
  }

  it('starts no sender until it is over', async () => {
    const box = await afterFailures(12);
    const { pause } = JSON.parse(fs.readFileSync(`${box.data}/ledger.json`, 'utf8'));
    const left = pause.since + pause.backoffMs - Date.now();
    for (const ms of [0, 29 * 60_000, left - 20_000]) {
      await box.run(CAPTURE, box.later(ms));
      expect(box.senders()).toEqual([]);
    }
    box.server.answer = () => 200;
    fs.writeFileSync(`${box.data}/ledger.json`, JSON.stringify({ pause: { ...pause, since: Date.now() - 3_600_000 } }));
    await box.run(CAPTURE);
    await expect.poll(() => box.server.accepted).toHaveLength(5);
  });

  it('ends the sender that meets it, though the host goes on capturing', async () => {
    const box = await afterFailures(8);
    const { pause } = JSON.parse(fs.readFileSync(`${box.data}/ledger.json`, 'utf8'));
    fs.writeFileSync(`${box.data}/ledger.json`, JSON.stringify({ pause: { ...pause, since: 0 } }));
    box.start(box.host(`setInterval(() => telemetry.capture('built'), 100);`));
    await expect.poll(() => box.server.requests).toHaveLength(1);
    await expect.poll(box.senders).toEqual([]);
    await sleep(3500);
    expect([box.senders(), box.server.requests.length]).toEqual([[], 1]);
  });

  it('does not hold back flush', async () => {
    const box = await afterFailures(12);
    box.server.answer = () => 200;
    expect(await box.run(FLUSH)).toBe('{"sent":1,"pending":0}');
  });
});

describe('a name with several addresses', () => {
  const { tls, file } = certificate();

  /** A port on `host` whose backlog is full, so that the system leaves a new connection waiting until `open`. */
  async function crowdedPort(box, host, port, forwardTo) {
    const script = `import net from 'node:net'; import fs from 'node:fs';
      const server = net.createServer((socket) => {
        const onward = net.connect(${forwardTo}, '127.0.0.1');
        for (const end of [socket, onward]) end.on('error', () => {});
        socket.pipe(onward).pipe(socket);
      }).listen({ host: '${host}', port: ${port}, backlog: 1 }, () => {
        fs.writeSync(1, 'listening');
        fs.readSync(0, Buffer.alloc(1));
      });`;
    const server = box.start(box.write(`crowded-${host}.mjs`, script));
    await expect.poll(() => server.stdout).toBe('listening');
    for (const _ of [1, 2]) {
      const socket = net.connect(port, host).on('error', () => {});
      onTestFinished(() => void socket.destroy());
      await once(socket, 'connect');
    }
    return { open: () => server.child.stdin.write('\n') };
  }

  async function hostWith(addresses) {
    const box = await agreed({ tls, options: `delivery: 'manual'` });
    const { port } = new URL(box.server.url);
    const lookup = `(await import('node:dns')).default.lookup = (_, __, done) => {
      console.log('looked up');
      done(null, ${JSON.stringify(addresses)}.map((address) => ({ address, family: address.includes(':') ? 6 : 4 })));
    };`;
    box.options += `, destination: posthog({ key: 'k', host: 'https://localhost:${port}' })`;
    await box.agree();
    const start = () => box.start(box.host(lookup + CAPTURE + FLUSH), [], { env: { NODE_EXTRA_CA_CERTS: file } });
    return { box, port, start };
  }

  it('waits for one that is slow, when the others refuse', async () => {
    const { box, port, start } = await hostWith(['127.0.0.2', '::1']);
    const slow = await crowdedPort(box, '127.0.0.2', port, port);
    const running = start();
    await expect.poll(() => running.stdout).toContain('looked up');
    await sleep(600);
    slow.open();
    expect((await running.done).stdout).toContain('{"sent":1,"pending":0}');
  });

  it('goes on to the next when one never answers', async () => {
    const { box, port, start } = await hostWith(['127.0.0.2', '127.0.0.3', '127.0.0.1']);
    await crowdedPort(box, '127.0.0.2', port, port);
    expect((await start().done).stdout).toContain('{"sent":1,"pending":0}');
  });
});
