import dgram from 'node:dgram';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import { describe, expect, it, onTestFinished } from 'vitest';
import { certificate } from '../support/certificate.js';
import { agreed, CAPTURE, FLUSH, sleep } from '../support/sandbox.js';

const { tls, file: trusted } = certificate();

async function listening(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return server.address().port;
}

describe('certificates', () => {
  it('keeps the events, silently, for an unknown authority', async () => {
    const box = await agreed({ tls, options: `delivery: 'manual'` });
    expect(await box.run(CAPTURE + FLUSH)).toBe('queued\n{"sent":0,"pending":1}');
    expect((await box.status()).lastDelivery.error).toBe('DEPTH_ZERO_SELF_SIGNED_CERT');
  });

  it("trusts npm's cafile beside NODE_EXTRA_CA_CERTS, and does not mind if it is missing", async () => {
    const box = await agreed({ tls, options: `delivery: 'manual'` });
    const other = certificate().file;
    for (const [npm_config_cafile, NODE_EXTRA_CA_CERTS] of [
      [trusted, other],
      [other, trusted],
      ['missing.pem', trusted],
    ]) {
      expect(await box.run(CAPTURE + FLUSH, { env: { npm_config_cafile, NODE_EXTRA_CA_CERTS } })).toContain('"sent":1');
    }
    expect(await box.run(CAPTURE + FLUSH, { env: { npm_config_cafile: other } })).toContain('"sent":0');
  });

  it('gives the sender --use-openssl-ca, and no other flag', async () => {
    const box = await agreed({ tls });
    await box.run(CAPTURE, { env: { NODE_OPTIONS: '--no-warnings --use-openssl-ca', SSL_CERT_FILE: trusted } });
    expect(fs.readFileSync(`/proc/${box.senders()[0]}/cmdline`, 'utf8')).not.toContain('warnings');
    await expect.poll(() => box.server.accepted).toHaveLength(1);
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
