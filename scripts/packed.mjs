import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { root } from './build/layout.mjs';

export { root };

/** Packs the built package and unpacks it in a new temporary project, beside links to `others`. */
export function installPacked(others = []) {
  const project = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'askfirst-')));
  const target = path.join(project, 'node_modules/askfirst');
  const tarball = path.join(project, 'askfirst.tgz');
  fs.chmodSync(project, 0o755);
  fs.mkdirSync(target, { recursive: true });
  execFileSync('npm', ['pack', '--ignore-scripts', '--silent', '--pack-destination', project], { cwd: root });
  fs.renameSync(
    path.join(
      project,
      fs.readdirSync(project).find((name) => name.endsWith('.tgz')),
    ),
    tarball,
  );
  execFileSync('tar', ['-xzf', tarball, '-C', target, '--strip-components=1']);
  for (const name of others)
    fs.symlinkSync(path.join(root, 'node_modules', name), path.join(project, 'node_modules', name));
  return project;
}

export function removeProject(project) {
  fs.rmSync(project, { recursive: true, force: true, maxRetries: 10 });
}
