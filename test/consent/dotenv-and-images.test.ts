// Two things that the manual tells maintainers to do.
import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { agreed, CAPTURE, sandbox } from '../support/sandbox.js';
import { node, QUESTION, terminal } from '../support/terminal.js';

it('sees an opt-out in a .env file that is loaded first', async () => {
  const box = await sandbox();
  fs.writeFileSync(path.join(box.cwd, '.env'), 'ACME_TELEMETRY=0\n');
  const tool = box.write('tool.mjs', `process.loadEnvFile(); ${box.declaration()} await telemetry.main(() => {});`);
  const session = terminal(box, node(tool));
  await session.sees('exit=0');
  expect(session.screen()).not.toContain(QUESTION);
  expect(JSON.parse((await box.exec(tool, ['telemetry', '--json'])).stdout).reason).toBe('env');
});

it('gives each copy of an image its own ID and none of its events, after a purge', async () => {
  const box = await agreed({ options: `delivery: 'manual'` });
  await box.run(CAPTURE);
  await box.telemetry(['purge']);
  const statuses = [];
  for (const copy of ['one', 'two']) {
    const env = { HOME: path.join(box.root, copy) };
    fs.cpSync(box.home, env.HOME, { recursive: true });
    await box.run(CAPTURE, { env });
    statuses.push(await box.status({ env }));
  }
  expect(statuses.map(({ queued }) => queued)).toEqual([1, 1]);
  expect(statuses[0].id).not.toBe(statuses[1].id);
});
