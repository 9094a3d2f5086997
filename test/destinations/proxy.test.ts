import https from 'node:https';
import { describe, expect, it } from 'vitest';
import { proxyFor } from '../../src/destinations/proxy.js';
import { certificate } from '../support/certificate.js';
import { BEHIND_PROXY, proxy } from '../support/proxy.js';
import { agreed, CAPTURE, FLUSH, receiver, sandbox } from '../support/sandbox.js';

const { tls, file: trusted } = certificate();
const CA = { NODE_EXTRA_CA_CERTS: trusted };

/** A tool whose destination only the proxy can reach. */
async function behindProxy(delivery) {
  const box = await sandbox({ tls });
  const host = `${BEHIND_PROXY}:${box.server.port}`;
  box.options = `delivery: '${delivery}', destination: posthog({ key: 'k', host: 'https://${host}' })`;
  return Object.assign(await box.agree(), { tunnel: `CONNECT ${host}` });
}

describe.each(['background', 'inline'])('%s delivery', (delivery) => {
  it.each([
    ['HTTPS_PROXY', 'NODE_EXTRA_CA_CERTS'],
    ['npm_config_https_proxy', 'npm_config_cafile'],
  ])('tunnels through %s and trusts %s', async (proxyVariable, caVariable) => {
    const box = await behindProxy(delivery);
    const { seen, at } = await proxy();
    // The host stays until its event is through, so that a loaded machine cannot run into the inline deadline.
    const host = box.start(box.host(`${CAPTURE} process.stdin.resume();`), [], {
      env: { [caVariable]: trusted, [proxyVariable]: `http://kim:a%20b@${at}` },
    });
    await expect.poll(() => box.server.accepted.length).toBeGreaterThan(0);
    expect([seen[0], host.stderr]).toEqual([box.tunnel, '']);
  });
});

it('uses a proxy that is itself behind TLS, also from HTTP_PROXY', async () => {
  const { seen, at } = await proxy(https.createServer(tls));
  const box = await behindProxy('manual');
  const env = { ...CA, http_proxy: `https://kim:a%20b@${at}` };
  expect(await box.run(CAPTURE + FLUSH, { env })).toContain('"sent":1');
  expect(seen).toEqual([box.tunnel]);
});

it('keeps the events, silently, for a proxy that refuses or cannot be used, and never goes round it', async () => {
  const box = await behindProxy('manual');
  const { at } = await proxy();
  const errorWith = async (env) => {
    expect(await box.run(FLUSH, { env: { ...CA, ...env } })).toBe('{"sent":0,"pending":1}');
    return (await box.status()).lastDelivery.error;
  };
  await box.run(CAPTURE);
  expect(await errorWith({ HTTPS_PROXY: at })).toBe('PROXY_407');
  expect(await errorWith({ ALL_PROXY: `socks5h://${at}` })).toBe('UNSUPPORTED_PROXY');
  expect(await errorWith({ npm_config_proxy: `socks5://${at}` })).toBe('UNSUPPORTED_PROXY');
  expect(box.server.connections).toBe(0);
});

it.each([
  ['ALL_PROXY', ':token', ':token'],
  ['all_proxy', 'kim:100%%40', 'kim:100%@'],
])('the sender falls back to %s, with the credentials %s', async (variable, spelled, meant) => {
  const box = await behindProxy('background');
  const { seen, at } = await proxy(undefined, meant);
  await box.run(CAPTURE, { env: { ...CA, [variable]: `http://${spelled}@${at}` } });
  await expect.poll(() => box.server.accepted).toHaveLength(1);
  expect(seen).toEqual([box.tunnel]);
});

it.each([undefined, tls])('never proxies loopback (%#)', async (tls) => {
  const box = await agreed({ tls, options: `delivery: 'manual'` });
  const { seen, at } = await proxy();
  for (const variable of ['HTTP_PROXY', 'HTTPS_PROXY', 'ALL_PROXY', 'npm_config_proxy']) {
    const env = { ...CA, [variable]: `http://kim:a%20b@${at}` };
    expect(await box.run(CAPTURE + FLUSH, { env })).toContain('"sent":1');
  }
  expect(seen).toEqual([]);
});

it("takes the maintainer's requests to a receiver through the proxy too", async () => {
  const box = await sandbox();
  const server = await receiver({ tls, parses: false, answer: () => [200, {}, '{"events":[],"next":null}'] });
  const { seen, at } = await proxy();
  const url = `https://${BEHIND_PROXY}:${server.port}`;
  const env = { ...CA, HTTPS_PROXY: `http://kim:a%20b@${at}`, ASKFIRST_TOKEN: 'a-token' };
  await box.askfirst(['report', url], { env });
  const erased = await box.askfirst(['erase', '00000000-0000-4000-8000-000000000000', '--data', url], { env });
  expect([erased.code, server.requests.map(({ url }) => url)]).toEqual([0, ['/export', '/']]);
  expect(seen).toEqual(Array(2).fill(`CONNECT ${BEHIND_PROXY}:${server.port}`));
});

describe('the variables', () => {
  const TARGET = new URL('https://a.example.com');

  it.each([
    [{ HTTPS_PROXY: 'proxy.example' }, 'http://proxy.example:1080/'],
    [{ HTTPS_PROXY: 'http://kim:1@[fd00::1]/' }, 'http://kim:1@[fd00::1]:1080/'],
    [{ HTTPS_PROXY: 'HTTP://proxy.example:80' }, 'http://proxy.example/'],
    [{ HTTPS_PROXY: 'https://proxy.example' }, 'https://proxy.example/'],
    [{ npm_config_https_proxy: 'http://proxy.example' }, 'http://proxy.example/'],
    [{ NPM_CONFIG_PROXY: 'http://npm.example:1', npm_config_https_proxy: '' }, 'http://npm.example:1/'],
    [{ npm_config_proxy: 'http://npm.example:1', HTTP_PROXY: 'own.example:2' }, 'http://own.example:2/'],
    [{ npm_config_proxy: 'false', npm_config_https_proxy: 'null' }, undefined],
    [{ npm_config_proxy: 'http://npm.example:1', npm_config_noproxy: 'b.example\n\nexample.com' }, undefined],
    [{ npm_config_proxy: 'http://npm.example:1', NO_PROXY: 'example.com' }, undefined],
    [{ HTTPS_PROXY: 'own.example:2', npm_config_noproxy: 'example.com' }, 'http://own.example:2/'],
  ])('%j name the proxy %s', (env, expected) => expect(proxyFor(TARGET, env)?.href).toBe(expected));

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
});
