// A host with a scoped name, started in each way that users do. It must ask, and the command that it prints must stop it.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { spawn } from '@lydell/node-pty';
import { npm, root } from '../../test/support/packed.mjs';
import { inSandbox, install, tarballIn, until } from './support.mjs';

const HOST = `#!/usr/bin/env node
import { createTelemetry, posthog } from 'askfirst';
const destination = posthog({ key: 'phc_test', host: process.env.POSTHOG_HOST });
await createTelemetry({ name: 'acme', version: '1.0.0', destination, commands: ['build'] }).main(() => {});`;

/** What is typed first, what starts the host, and the start of the command that it must print. */
const WAYS = [
  ['npm install -g @acme/cli', 'acme', 'acme'],
  ['pnpm add -g @acme/cli', 'acme', 'acme'],
  ['bun add -g @acme/cli', 'acme', 'acme'],
  ['npm install @acme/cli', 'npx acme', 'npx @acme/cli'],
  ['npm install @acme/cli', 'node_modules/.bin/acme', 'npx @acme/cli'],
  ['pnpm add @acme/cli', 'pnpm acme', 'pnpm exec acme'],
  ['pnpm add @acme/cli', 'pnpm exec acme', 'pnpm exec acme'],
  ['bun add @acme/cli', 'bunx acme', 'bunx @acme/cli'],
  ['', 'npx @acme/cli', 'npx @acme/cli'],
  ['', 'pnpm dlx @acme/cli', 'pnpm dlx @acme/cli'],
  ['', 'bunx @acme/cli', 'bunx @acme/cli'],
];

function packHost(project) {
  const folder = fs.mkdtempSync(path.join(project, 'host-'));
  const manifest = { name: '@acme/cli', version: '1.0.0', bin: { acme: 'cli.mjs' }, dependencies: { askfirst: '*' } };
  fs.writeFileSync(path.join(folder, 'package.json'), JSON.stringify(manifest));
  fs.writeFileSync(path.join(folder, 'cli.mjs'), HOST);
  npm(['pack', '--loglevel=error'], folder);
  return [manifest, path.join(folder, 'acme-cli-1.0.0.tgz')];
}

/** A registry on loopback that has only `packages`, each a manifest and a tarball. */
async function startRegistry(packages) {
  const server = http.createServer((request, response) => {
    const [name, wantsTarball] = decodeURIComponent(request.url.slice(1)).split('/-/');
    const [manifest, file] = packages.find(([each]) => each.name === name) ?? [];
    if (!manifest) return response.writeHead(404).end('{}');
    const bytes = fs.readFileSync(file);
    if (wantsTarball) return response.end(bytes);
    const { version } = manifest;
    const integrity = `sha512-${createHash('sha512').update(bytes).digest('base64')}`;
    const dist = { tarball: `${url}/${name}/-/${path.basename(name)}-${version}.tgz`, integrity };
    const versions = { [version]: { ...manifest, dist } };
    const time = { [version]: '2026-01-01T00:00:00.000Z' };
    response.setHeader('content-type', 'application/json');
    return response.end(JSON.stringify({ name, 'dist-tags': { latest: version }, versions, time }));
  });
  await new Promise((resolve) => server.unref().listen(0, '127.0.0.1', resolve));
  const url = `http://127.0.0.1:${server.address().port}`;
  return url;
}

/** Types a line in a terminal, and says yes if it asks. Gives what it printed. */
async function type(box, line, asks = false) {
  const pty = spawn('sh', ['-c', line], { cols: 80, rows: 24, cwd: box.cwd, env: box.env });
  let output = '';
  pty.onData((text) => {
    output += stripVTControlCharacters(text);
  });
  const watchdog = setTimeout(() => pty.kill('SIGKILL'), 60_000);
  let exitCode;
  pty.onExit((ended) => {
    exitCode = ended.exitCode;
  });
  await until(() => exitCode !== undefined || (asks && output.includes('(y/N)')));
  if (exitCode === undefined) pty.write('y\r');
  await until(() => exitCode !== undefined).finally(() => clearTimeout(watchdog));
  assert.equal(exitCode, 0, output);
  return output;
}

export async function runners(project) {
  const { name, version, bin } = JSON.parse(fs.readFileSync(path.join(root, 'package.json'), 'utf8'));
  const registry = await startRegistry([packHost(project), [{ name, version, bin }, tarballIn(project)]]);
  const managers = path.join(install(project, 'pnpm', 'bun'), 'node_modules/.bin');

  const tryWay = (setUp, start, expected) => async (box) => {
    const bins = ['bin', 'pnpm', 'pnpm/bin', '.bun/bin'].map((folder) => path.join(box.home, folder));
    Object.assign(box.env, {
      PATH: [...bins, managers, box.env.PATH].join(':'),
      PNPM_HOME: path.join(box.home, 'pnpm'),
      TMPDIR: box.root,
      npm_config_prefix: box.home,
      npm_config_registry: registry,
      pnpm_config_registry: registry,
    });
    const npmrc = `registry=${registry}\nyes=true\naudit=false\nupdate-notifier=false\n`;
    fs.writeFileSync(path.join(box.home, '.npmrc'), npmrc);
    fs.writeFileSync(path.join(box.cwd, 'package.json'), '{}');
    if (setUp) await type(box, setUp);
    const [, stop] = /Stop any time\s+(.*off)/.exec(await type(box, `${start} build`, true)) ?? [];
    assert.deepEqual([stop, (await box.status()).reason], [`${expected} telemetry off`, 'active']);
    await type(box, stop);
    assert.equal((await box.status()).reason, 'declined');
    return stop;
  };
  return Object.fromEntries(
    WAYS.map((way) => [way.slice(0, 2).filter(Boolean).join('; '), inSandbox(project, tryWay(...way))]),
  );
}
