// Installs and builds what a script needs, so that each works alone on a fresh clone.
import { execSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

const root = path.dirname(import.meta.dirname);

if (!fs.existsSync(path.join(root, 'node_modules/.package-lock.json'))) {
  execSync('npm ci --include=dev --ignore-scripts --no-audit --no-fund', { cwd: root, stdio: 'inherit' });
}
await import('./build/index.mjs');
