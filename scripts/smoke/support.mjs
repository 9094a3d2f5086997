import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createSandbox } from '../../test/support/box.mjs';
import { npm } from '../../test/support/packed.mjs';
import { startReceiver } from '../../test/support/receiver.mjs';

/** Installs `specs` with npm in a new folder of `project`, and gives that. */
export function install(project, ...specs) {
  const folder = fs.mkdtempSync(path.join(project, 'install-'));
  fs.writeFileSync(path.join(folder, 'package.json'), '{}');
  npm(['install', '--loglevel=error', '--no-audit', '--no-fund', ...specs], folder);
  return folder;
}

/** Installs a package from conda-forge in a new folder of `project`, and gives that. */
export function installProgram(project, spec, flags = []) {
  const folder = path.join(project, spec.replace('=', '-'));
  const from = ['--override-channels', '--channel', 'conda-forge', ...flags];
  const { error, status, stderr } = spawnSync('micromamba', ['create', '-y', '-p', folder, ...from, spec]);
  if (status !== 0) throw new Error(`${spec} comes from conda-forge, by micromamba: ${error?.message ?? stderr}`);
  return folder;
}

/** Installs a major version of Node, and gives the executable. */
export function installNode(project, major, { windows = false } = {}) {
  const folder = installProgram(project, `nodejs=${major}`, windows ? ['--platform', 'win-64'] : []);
  return path.join(folder, windows ? 'node.exe' : 'bin/node');
}

export const tarballIn = (project) => path.join(project, 'askfirst.tgz');

export async function until(condition) {
  for (let tries = 0; !(await condition()); tries++) {
    if (tries === 600) throw new Error(`Never true: ${condition}`);
    await sleep(100);
  }
}

/** A check that gets a sandbox in `folder`, and its receiver. */
export const inSandbox = (folder, check, settings) => async () => {
  const server = await startReceiver();
  const box = createSandbox(folder, server.url, settings);
  try {
    return await check(box, server);
  } finally {
    server.close();
    box.close();
  }
};

/** Runs checks by name, one after another, and sets the exit code if one fails. */
export async function runChecks(checks) {
  for (const [name, check] of Object.entries(checks)) {
    try {
      console.log(`  ok      ${[name, (await check()) ?? []].flat().join(': ')}`);
    } catch (error) {
      console.log(`  FAILED  ${name}: ${error.stack}`);
      process.exitCode = 1;
    }
  }
}
