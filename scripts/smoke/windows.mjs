// `npm run smoke:windows`: runs `system.mjs` on Node for Windows, under Wine.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { installPacked, removeProject } from '../../test/support/packed.mjs';
import { installNode, runChecks } from './support.mjs';
import { bundleHost, system } from './system.mjs';

const onDriveZ = (file) => `Z:${file.replaceAll('/', '\\')}`;

async function underWine(project) {
  const node = installNode(project, 20, { windows: true });
  const env = {
    PATH: process.env.PATH,
    HOME: project,
    WINEPREFIX: path.join(project, 'wine'),
    WINEDEBUG: '-all',
    // Wine would offer to download these two.
    WINEDLLOVERRIDES: 'mscoree,mshtml=',
  };
  // Node for Windows cannot write to a Unix pipe, so its streams are files.
  const log = path.join(project, 'wine.log');
  const output = fs.openSync(log, 'a');
  const wine = (...args) => spawnSync('wine', args, { env, stdio: [fs.openSync(log, 'r'), output, output] }).status;
  wine('wineboot', '--init');
  wine('winecfg', '-v', 'win10');
  fs.truncateSync(log);
  process.exitCode = wine(node, ...[import.meta.filename, project, await bundleHost(project)].map(onDriveZ)) ?? 1;
  process.stdout.write(fs.readFileSync(log));
  wine('wineboot', '--kill');
}

if (process.platform === 'win32' && process.argv.length > 2) {
  console.log(`Node ${process.versions.node} for Windows`);
  await runChecks(system(...process.argv.slice(2)));
} else if (spawnSync('wine', ['--version']).error) {
  console.error('Wine is missing. On Debian or Ubuntu: apt-get install wine wine64');
  console.error('On Windows itself: npm run smoke -- system');
  process.exitCode = 1;
} else {
  const project = installPacked();
  await underWine(project).finally(() => removeProject(project));
}
