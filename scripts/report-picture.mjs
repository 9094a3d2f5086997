// Draws docs/report.png: the top of the report on made-up data. Needs `chromium` on PATH, or its path in CHROMIUM.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { installPacked, removeProject, root } from '../test/support/packed.mjs';
import { madeUpInput } from '../test/truth/index.mjs';

const project = installPacked();
const page = path.join(project, 'report.html');
try {
  const plan = { seed: 1, installs: 1000, days: 56, fault: 'throws' };
  const { events, declaration, until } = await madeUpInput(project, plan);
  const cli = path.join(project, 'node_modules/askfirst/dist/cli.js');
  const options = ['--declaration', declaration, '--until', until, '--title', 'How acme is used (made-up data)'];
  fs.writeFileSync(page, execFileSync(process.execPath, [cli, 'report', events, ...options]));
  const flags = [
    ...['--headless', '--disable-gpu', '--disable-quic', '--no-first-run', '--hide-scrollbars'],
    ...['--disable-background-networking', '--disable-component-update', '--disable-sync'],
    // Chromium does not start as root with its sandbox.
    ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
    `--user-data-dir=${path.join(project, 'chromium')}`,
    '--window-size=1280,860',
    `--screenshot=${path.join(root, 'docs/report.png')}`,
  ];
  execFileSync(process.env.CHROMIUM ?? 'chromium', [...flags, pathToFileURL(page).href], { stdio: 'ignore' });
} finally {
  removeProject(project);
}
