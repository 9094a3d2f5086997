// The guide's recipe: a real host sends through Caddy, with its own authority on loopback, to the real receiver.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import https from 'node:https';
import net from 'node:net';
import path from 'node:path';
import { root } from '../../test/support/packed.mjs';
import { startReceiver } from '../../test/support/receiver.mjs';
import { startServe } from '../../test/support/serving.mjs';
import { inSandbox, installProgram, until } from './support.mjs';

const RECIPE = path.join(root, 'examples/receiver');
/** A second address of loopback, by which a client can be told from the proxy and the receiver. */
const CLIENT = '127.0.0.77';

async function freePort() {
  const { port, close } = await startReceiver();
  close();
  return port;
}

/** Starts Caddy on the recipe, kept to loopback and out of the system's trust store. */
async function startProxy(box, caddy, receiver, edit = (text) => text) {
  const port = await freePort();
  const local = 'admin off\ndefault_bind 127.0.0.1\nlocal_certs\nskip_install_trust\nauto_https disable_redirects';
  const config = edit(fs.readFileSync(path.join(RECIPE, 'Caddyfile'), 'utf8')).replace('admin off', local);
  const env = { DOMAIN: `localhost:${port}`, RECEIVER: new URL(receiver).host };
  const running = box.start(caddy, ['run', '--config', box.write('Caddyfile', config)], { env });
  const authority = path.join(box.home, '.local/share/caddy/pki/authorities/local/root.crt');
  const ask = (route, body, ca = fs.readFileSync(authority)) =>
    new Promise((resolve) => {
      const options = {
        host: '127.0.0.1',
        servername: 'localhost',
        headers: { host: `localhost:${port}` },
        agent: false,
      };
      const request = https.request({
        ...options,
        port,
        path: route,
        ca,
        localAddress: CLIENT,
        method: body ? 'POST' : 'GET',
      });
      request.on('response', (response) => resolve(response.resume().statusCode));
      request.on('error', () => resolve(0)).end(body);
    });
  await until(async () => fs.existsSync(authority) && (await ask('/health')) === 404);
  return { running, port, authority, ask };
}

/** All that Caddy logs when a client fails in each way: an untrusted certificate, no TLS, and a receiver that is down. */
async function logOfFailures({ running, port, ask }) {
  await ask('/', '{}', 'no authority');
  await new Promise((resolve) =>
    net.connect({ port, host: '127.0.0.1', localAddress: CLIENT }).on('close', resolve).resume().end('junk\n'),
  );
  assert.equal(await ask('/', '{}'), 502);
  running.child.kill();
  const { stdout, stderr } = await running.done;
  return stdout + stderr;
}

const throughProxy = (caddy) => async (box) => {
  box.options = `anonymous: {}, events: {}, commands: ['build']`;
  const receiver = await startServe(box, [box.host('')]);
  const proxy = await startProxy(box, caddy, receiver.url);
  box.options += `, destination: otlp({ url: 'https://localhost:${proxy.port}' })`;
  const env = { NODE_EXTRA_CA_CERTS: proxy.authority };
  await box.telemetry(['on']);
  await box.run(`telemetry.run('build', () => {});`);
  assert.equal((await box.json(['send'], { env })).pending, 0);
  const runs = receiver
    .stored()
    .map(({ event, properties }) => [event, properties.counts['command_executed:build'].total]);
  assert.deepEqual(Object.fromEntries(runs), { release_first_run: 1, usage_summary: 1 });
  assert.deepEqual([await proxy.ask('/', '{'), await proxy.ask('/', ' '.repeat(2e6))], [400, 413]);
  await receiver.kill();
  assert.ok(!(await logOfFailures(proxy)).includes(CLIENT));
  // Without the recipe's line the address is logged, so this check can fail.
  const plain = await startProxy(box, caddy, receiver.url, (text) => text.replace(/exclude .*/, ''));
  assert.ok((await logOfFailures(plain)).includes(CLIENT));
};

const passesNoAddress = (caddy) => async (box, server) => {
  const proxy = await startProxy(box, caddy, server.url);
  assert.equal(await proxy.ask('/', '{"batch":[]}'), 200);
  assert.ok(!JSON.stringify(server.requests[0].headers).includes(CLIENT));
};

function unitIsValid() {
  const { error, status, stderr } = spawnSync('systemd-analyze', ['verify', path.join(RECIPE, 'askfirst.service')]);
  if (error) return 'not checked, since systemd-analyze is missing';
  assert.deepEqual([status, `${stderr}`], [0, '']);
}

export function proxy(project) {
  const caddy = path.join(installProgram(project, 'caddy'), 'bin/caddy');
  return {
    'A summary arrives through TLS, and Caddy logs no address': inSandbox(project, throughProxy(caddy)),
    'The receiver is not told the address': inSandbox(project, passesNoAddress(caddy)),
    'systemd accepts the unit': unitIsValid,
    'actionlint accepts the workflows'() {
      const actionlint = path.join(installProgram(project, 'actionlint'), 'bin/actionlint');
      const { status, stdout } = spawnSync(actionlint, [
        path.join(RECIPE, 'report.yml'),
        path.join(root, '.github/workflows/test.yml'),
      ]);
      assert.deepEqual([status, `${stdout}`], [0, '']);
    },
  };
}
