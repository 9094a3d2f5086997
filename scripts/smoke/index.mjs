// `npm run smoke [-- RUNTIME…]`: installs the tarball and the git URL with npm, and runs the main job through
// `import` and `require`. A RUNTIME is the path of a node, bun or deno; without any, they are fetched from npm.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { CAPTURE, declaration, newHome } from './host.mjs';
import { installPacked, removeProject, root } from './packed.mjs';
import { startReceiver } from './receiver.mjs';

const scratch = installPacked();
const { platform, arch } = process;

function install(name, ...specs) {
  const folder = path.join(scratch, name);
  fs.mkdirSync(folder);
  fs.writeFileSync(path.join(folder, 'package.json'), '{}');
  execFileSync('npm', ['install', '--silent', '--no-audit', '--no-fund', ...specs], { cwd: folder, stdio: 'inherit' });
  return folder;
}

function fetchRuntimes() {
  const nodes = [22, 24].map((major) => `node${major}@npm:node-${platform}-${arch}@${major}`);
  const folder = path.join(install('runtimes', ...nodes, 'bun', 'deno'), 'node_modules');
  return [
    process.execPath,
    ...['node22/bin/node', 'node24/bin/node', '.bin/bun', '.bin/deno'].map((file) => path.join(folder, file)),
  ];
}

async function mainJob(project, command, extension) {
  const server = await startReceiver();
  const place = newHome(project);
  const file = path.join(place.home, `host.${extension}`);
  const head = declaration(server.url);
  const source = `${extension === 'cjs' ? head.replace(/import (.*) from (.*);/, 'const $1 = require($2);') : head}
    if (process.argv[2]) telemetry.command(process.argv.slice(2));
    else telemetry.ensureConsent().then(() => console.log(${CAPTURE}.outcome));`;
  fs.writeFileSync(file, source);
  const lead = path.basename(command).startsWith('deno') ? ['run', '--allow-all'] : [];
  // Deno would look for a newer version of itself, and Bun would report a crash.
  const env = { DENO_NO_UPDATE_CHECK: '1', BUN_ENABLE_CRASH_REPORTING: '0' };
  const acme = async (...args) => (await place.run([...lead, file, ...args], { command, env })).stdout;
  try {
    assert.equal(await acme(), 'inactive');
    assert.equal(await acme(), 'inactive');
    assert.equal(server.connections, 0);
    await acme('on');
    assert.equal(await acme(), 'queued');
    for (let tries = 0; tries < 300 && server.named('build_finished').length === 0; tries++) await sleep(100);
    const [event] = server.named('build_finished');
    assert.equal(event?.properties.files, '100_1k');
    assert.equal(JSON.parse(await acme('off', '--json')).deletedId, event.distinct_id);
    assert.equal(await acme(), 'inactive');
    return `${event.properties.runtime} ${event.properties.runtime_major}`;
  } finally {
    server.close();
  }
}

try {
  const runtimes = process.argv.length > 2 ? process.argv.slice(2).map((file) => path.resolve(file)) : fetchRuntimes();
  const sources = { tarball: path.join(scratch, 'askfirst.tgz'), git: `git+${pathToFileURL(root)}` };
  for (const [source, spec] of Object.entries(sources)) {
    const project = install(source, spec);
    for (const runtime of runtimes) {
      for (const [way, extension] of Object.entries({ import: 'mjs', require: 'cjs' })) {
        const result = await mainJob(project, runtime, extension).catch((error) => {
          process.exitCode = 1;
          return `FAILED on ${runtime}: ${error.message}`;
        });
        console.log(`${source.padEnd(9)}${way.padEnd(9)}${result}`);
      }
    }
  }
} finally {
  removeProject(scratch);
}
