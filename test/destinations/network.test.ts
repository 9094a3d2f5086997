import dgram from 'node:dgram';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import { createProxy } from 'proxy';
import { describe, expect, it, onTestFinished } from 'vitest';
import { proxyFor } from '../../src/destinations/proxy.js';
import { certificate } from '../support/certificate.js';
import { agreed, CAPTURE, FLUSH, sleep } from '../support/sandbox.js';

const { tls, file: trusted } = certificate();
const CA = { NODE_EXTRA_CA_CERTS: trusted };

async function listening(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return server.address().port;
}

async function proxy(server = http.createServer(), credentials = 'kim:a b') {
  const seen = [];
  createProxy(server).authenticate = (request) => {
    seen.push(`${request.method} ${request.url}`);
    return request.headers['proxy-authorization'] === `Basic ${btoa(credentials)}`;
  };
  return { seen, at: `127.0.0.1:${await listening(server)}` };
}

describe('proxies and certificates', () => {
  it.each(['background', 'inline'])(
    '%s delivery tunnels through HTTPS_PROXY and trusts an extra CA',
    async (delivery) => {
      const box = await agreed({ tls, options: `delivery: '${delivery}'` });
      const { seen, at } = await proxy();
      // The host stays until its event is through, so that a loaded machine cannot run into the inline deadline.
      const host = box.start(box.host(`${CAPTURE} process.stdin.resume();`), [], {
        env: { ...CA, HTTPS_PROXY: `http://kim:a%20b@${at}` },
      });
      await expect.poll(() => box.server.accepted.length).toBeGreaterThan(0);
      expect(seen[0]).toBe(`CONNECT 127.0.0.1:${box.server.port}`);
      expect(host.stderr).toBe('');
    },
  );

  it('uses a proxy that is itself behind TLS, and HTTP_PROXY for plain HTTP', async () => {
    const { seen, at } = await proxy(https.createServer(tls));
    const [secure, plain] = [await agreed({ tls }), await agreed()];
    const manual = { options: `delivery: 'manual'`, env: { ...CA, http_proxy: `https://kim:a%20b@${at}` } };
    for (const box of [secure, plain]) expect(await box.run(CAPTURE + FLUSH, manual)).toContain('"sent":1');
    expect(seen).toEqual([`CONNECT 127.0.0.1:${secure.server.port}`, `POST ${plain.server.url}/batch/`]);
  });

  it('keeps the events, silently, for an unknown CA or a proxy that refuses, and never goes round the proxy', async () => {
    const box = await agreed({ tls, options: `delivery: 'manual'` });
    const { at } = await proxy();
    const errorWith = async (env) => {
      expect(await box.run(FLUSH, { env })).toBe('{"sent":0,"pending":1}');
      return (await box.status()).lastDelivery.error;
    };
    await box.run(CAPTURE);
    expect(await errorWith({ ...CA, HTTPS_PROXY: at })).toBe('PROXY_407');
    expect(await errorWith({ ...CA, HTTPS_PROXY: `socks5://${at}` })).toBe('UNSUPPORTED_PROXY');
    expect(box.server.connections).toBe(0);
    expect(await errorWith({})).toBe('DEPTH_ZERO_SELF_SIGNED_CERT');
    expect(await box.run(FLUSH, { env: { ...CA, HTTPS_PROXY: at, NO_PROXY: 'a.example, 127.0.0.1' } })).toContain(
      '"sent":1',
    );
  });

  it.each([
    ['*', true],
    ['.example.com', true],
    ['EXAMPLE.com:443', true],
    ['example.com:80', false],
    ['ample.com', false],
    ['', false],
  ])('NO_PROXY=%s exempts a.example.com: %s', (NO_PROXY, exempt) =>
    expect(!proxyFor(new URL('https://a.example.com'), { HTTPS_PROXY: 'proxy.example:1', NO_PROXY })).toBe(exempt),
  );

  it.each([
    ['10.1.2.3', '10.0.0.0/8', true],
    ['10.1.2.3', 'a.example,10.1.2.4/32', false],
    ['10.1.2.3', '2.3', false],
    ['10.1.2.3', '10.0.0.0/99', false],
    ['[fd00::1]', 'fd00::/8', true],
    ['[fd00::1]', '[fd00:0::1]:443', true],
    ['[fe00::1]', 'fd00::/8', false],
    ['a.example.com.', 'example.com', true],
  ])('for %s, NO_PROXY=%s is an exemption: %s', (host, NO_PROXY, exempt) =>
    expect(!proxyFor(new URL(`https://${host}`), { ALL_PROXY: 'proxy.example:1', NO_PROXY })).toBe(exempt),
  );

  it.each([
    ['ALL_PROXY', ':token', ':token'],
    ['all_proxy', 'kim:100%%40', 'kim:100%@'],
  ])('the sender falls back to %s, with the credentials %s', async (variable, spelled, meant) => {
    const box = await agreed({ tls });
    const { seen, at } = await proxy(undefined, meant);
    await box.run(CAPTURE, { env: { ...CA, [variable]: `http://${spelled}@${at}` } });
    await expect.poll(() => box.server.accepted).toHaveLength(1);
    expect(seen).toEqual([`CONNECT 127.0.0.1:${box.server.port}`]);
  });

  it('bypasses no SOCKS proxy in ALL_PROXY, and honours a range in NO_PROXY', async () => {
    const box = await agreed({ tls, options: `delivery: 'manual'` });
    const env = { ...CA, ALL_PROXY: 'socks5h://127.0.0.1:1' };
    expect(await box.run(CAPTURE + FLUSH, { env })).toContain('"pending":1');
    expect(box.server.connections).toBe(0);
    expect(await box.run(FLUSH, { env: { ...env, NO_PROXY: '127.0.0.0/8' } })).toContain('"sent":1');
  });

  it('gives the sender --use-openssl-ca, and no other flag', async () => {
    const box = await agreed({ tls });
    await box.run(CAPTURE, { env: { NODE_OPTIONS: '--no-warnings --use-openssl-ca', SSL_CERT_FILE: trusted } });
    expect(fs.readFileSync(`/proc/${box.senders()[0]}/cmdline`, 'utf8')).not.toContain('warnings');
    await expect.poll(() => box.server.accepted).toHaveLength(1);
  });

  it('never takes plain HTTP off the machine', () => {
    expect(proxyFor(new URL('http://127.0.0.1:1'), { HTTP_PROXY: 'http://proxy.example' })).toBeUndefined();
  });
});

// Each fault here lasts for ever, so a host that waited for it would fail the test by never ending.
describe.each([
  ['background', CAPTURE],
  ['inline', CAPTURE],
  ['manual', `${CAPTURE} await telemetry.flush({ timeoutMs: 500 });`],
])('a %s host exits', (delivery, body) => {
  const options = `delivery: '${delivery}'`;
  /** Fails the run if the process is still there well before the request's own time-out. */
  const GUARD = `setTimeout(() => process.exit(9), 7000).unref();`;

  it('while the server never answers', async () => {
    const box = await agreed({ options });
    box.server.answer = () => {};
    expect(await box.run(GUARD + body)).toBe('queued');
    expect((await box.status()).queued).toBe(1);
  });

  it('while the TLS handshake stalls', async () => {
    const port = await listening(net.createServer((socket) => socket.on('error', () => {}).unref()));
    const box = await agreed({
      options: `${options}, destination: posthog({ key: 'k', host: 'https://127.0.0.1:${port}' })`,
    });
    expect(await box.run(GUARD + body)).toBe('queued');
  });

  it('while packets are dropped', async () => {
    // The kernel drops connection attempts to a listener whose backlog is full.
    const box = await agreed();
    const deaf = box.start(process.execPath, [
      '-e',
      `const s = net.createServer().listen({ host: '127.0.0.1', backlog: 1, port: 0 }, () => {
      fs.writeSync(1, String(s.address().port)); Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0); })`,
    ]);
    await expect.poll(() => deaf.stdout).not.toBe('');
    const fillers = Array.from({ length: 4 }, () =>
      net.connect(Number(deaf.stdout), '127.0.0.1').on('error', () => {}),
    );
    await sleep(200);
    expect(fillers.at(-1).connecting).toBe(true);
    box.options = `${options}, destination: posthog({ key: 'k', host: 'http://127.0.0.1:${deaf.stdout}' })`;
    await box.agree();
    expect(await box.run(GUARD + body)).toBe('queued');
    for (const socket of fillers) socket.destroy();
  });

  it.skipIf(delivery === 'background')('while the name server never answers', async () => {
    const silent = dgram.createSocket('udp4').bind(0, '127.0.0.1');
    await once(silent, 'listening');
    onTestFinished(() => void silent.close());
    let queries = 0;
    silent.on('message', () => queries++);
    const box = await agreed({
      options: `${options}, destination: posthog({ key: 'k', host: 'https://collector.test' })`,
    });
    const redirect = `const dns = (await import('node:dns')).default;
      dns.setServers(['127.0.0.1:${silent.address().port}']); dns.lookup = () => process.exit(8);`;
    expect(await box.run(GUARD + redirect + body.replace('500', '1500'))).toBe('queued');
    expect(queries).toBeGreaterThan(0);
  });
});
