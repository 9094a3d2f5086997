import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

export const root = path.resolve(import.meta.dirname, '../..');

/** Runs npm, which on Windows is a batch file. */
export function npm(args, cwd) {
  execFileSync('npm', args, { cwd, shell: process.platform === 'win32', stdio: ['ignore', 'ignore', 'inherit'] });
}

/** Unpacks a tarball of askfirst as the dependency of `folder`. */
export function unpack(tarball, folder) {
  const target = path.join(folder, 'node_modules/askfirst');
  fs.mkdirSync(target, { recursive: true });
  execFileSync('tar', ['-xzf', '-', '--strip-components=1'], { cwd: target, input: fs.readFileSync(tarball) });
}

/** Packs the built package and unpacks it in a new temporary project, beside links to `others`. */
export function installPacked(others = []) {
  const project = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'askfirst-')));
  const tarball = path.join(project, 'askfirst.tgz');
  fs.chmodSync(project, 0o755);
  npm(['pack', '--ignore-scripts', '--silent', '--pack-destination', project], root);
  fs.renameSync(
    path.join(
      project,
      fs.readdirSync(project).find((name) => name.endsWith('.tgz')),
    ),
    tarball,
  );
  unpack(tarball, project);
  for (const name of others)
    fs.symlinkSync(path.join(root, 'node_modules', name), path.join(project, 'node_modules', name), 'junction');
  return project;
}

export function removeProject(project) {
  fs.rmSync(project, { recursive: true, force: true, maxRetries: 10 });
}
