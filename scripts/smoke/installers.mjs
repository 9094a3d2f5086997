// Ways of installing that a dependency can spoil.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { root } from '../../test/support/packed.mjs';
import { inSandbox, install, tarballIn, until } from './support.mjs';

async function besideCommander(box, server) {
  const tool = box.write('acme.mjs', fs.readFileSync(path.join(root, 'examples/commander.mjs')));
  await box.exec(tool, ['telemetry', 'on']);
  assert.equal((await box.exec(tool, ['build'])).stdout, 'Built.\n');
  await until(() => server.named('command_executed').length > 0);
}

const underPlugAndPlay = (yarn, tarball) => async (box, server) => {
  const env = { YARN_ENABLE_TELEMETRY: '0', YARN_ENABLE_NETWORK: '0', YARN_ENABLE_IMMUTABLE_INSTALLS: '0' };
  const run = (...args) => box.exec(yarn, args, { cwd: box.root, env });
  box.write('package.json', JSON.stringify({ dependencies: { askfirst: `file:${tarball}` } }));
  box.write('yarn.lock', '');
  assert.equal((await run('install')).code, 0);
  await box.agree();
  // The answer comes after the inline deadline, so only a sender that outlives the host can hear it.
  server.answer = () => new Promise((resolve) => setTimeout(resolve, 2000, 200));
  const host = box.host(`telemetry.capture('built'); console.log(import.meta.resolve('askfirst')); process.exit(0);`);
  assert.match((await run('node', host)).stdout, /\.zip\/node_modules\/askfirst\//);
  await until(async () => (await box.json(['history'])).events.length === 1);
};

export function installers(project) {
  const tarball = tarballIn(project);
  const yarn = path.join(install(project, '@yarnpkg/cli-dist@4'), 'node_modules/@yarnpkg/cli-dist/bin/yarn.js');
  return {
    'npm, beside Commander 11': () => inSandbox(install(project, 'commander@11', tarball), besideCommander)(),
    "Yarn, with Plug'n'Play": inSandbox(project, underPlugAndPlay(yarn, tarball)),
  };
}
