import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { invocationOf } from '../../src/environment/invocation.js';
import { sandbox } from '../support/sandbox.js';

const CLI = 'node_modules/@acme/cli/cli.js';
const invocation = (script, manager?, hostPackage = { name: '@acme/cli', bins: ['acme'] }) =>
  invocationOf('acme', {
    scripts: [script],
    env: { npm_config_user_agent: manager && `${manager}/1.0.0 node/v22.3.0` },
    hostPackage,
    isProject: (folder) => !/lib$|npm$/.test(folder),
  });

it.each([
  [`/h/.npm/_npx/1a2b/${CLI}`, 'npm', 'npx @acme/cli'],
  [`/tmp/bunx-1000-@acme/cli@latest/${CLI}`, 'bun', 'bunx @acme/cli'],
  [`/h/.cache/pnpm/dlx/${'4f'.repeat(16)}/19a-2b/${CLI}`, 'pnpm', 'pnpm dlx @acme/cli'],
  [`/tmp/xfs-1a/dlx-4711/${CLI}`, 'yarn', 'yarn dlx @acme/cli'],
  [`/h/app/${CLI}`, undefined, 'npx @acme/cli'],
  [`/h/global/app/${CLI}`, 'npm', 'npx @acme/cli'],
  [`/h/app/node_modules/.pnpm/@acme+cli@1.0.0/${CLI}`, 'pnpm', 'pnpm exec acme'],
  [`/h/.yarn/berry/cache/cli-1a.zip/${CLI}`, 'yarn', 'yarn acme'],
  [`/h/app/${CLI}`, 'bun', 'bunx @acme/cli'],
  [`/usr/lib/${CLI}`, 'npm', 'acme'],
  [`C:\\Users\\x\\AppData\\Roaming\\npm\\${CLI.replaceAll('/', '\\')}`, undefined, 'acme'],
  [`/h/.local/share/pnpm/global/5/${CLI}`, undefined, 'acme'],
  [`/h/.bun/install/global/${CLI}`, undefined, 'acme'],
  ['/opt/acme/cli.js', undefined, 'acme'],
])('starts %s under %s with %s', (script, manager, expected) => {
  expect(invocation(script, manager)).toBe(expected);
});

it('names the command too if the package has several, and never gives a runner the name of the tool', () => {
  const several = { name: '@acme/cli', bins: ['acme', 'acme-db'] };
  expect(invocation(`/_npx/1/${CLI}`, 'npm', several)).toBe('npx -p @acme/cli acme');
  expect(invocation(`/dlx-1/${CLI}`, 'pnpm', several)).toBe('pnpm --package=@acme/cli dlx acme');
  expect(invocation(`/_npx/1/${CLI}`, 'npm', null)).toBe('acme');
});

it('prints, in a project, only commands that work there when pasted', async () => {
  const box = await sandbox({ options: `delivery: 'manual'` });
  const folder = path.join(box.cwd, 'node_modules/@acme/cli');
  fs.mkdirSync(path.join(folder, 'dist'), { recursive: true });
  fs.mkdirSync(path.join(box.cwd, 'node_modules/.bin'));
  fs.writeFileSync(path.join(box.cwd, 'package.json'), '{ "dependencies": { "@acme/cli": "1.0.0" } }');
  fs.writeFileSync(
    path.join(folder, 'package.json'),
    '{ "name": "@acme/cli", "version": "1.0.0", "bin": { "acme": "dist/cli.js" } }',
  );
  fs.writeFileSync(path.join(folder, 'dist/package.json'), '{ "type": "module" }');
  fs.writeFileSync(
    path.join(folder, 'dist/cli.js'),
    `#!/usr/bin/env node\n${box.declaration()} await telemetry.main(() => {});`,
    { mode: 0o755 },
  );
  const bin = path.join(box.cwd, 'node_modules/.bin/acme');
  fs.symlinkSync('../@acme/cli/dist/cli.js', bin);

  let printed = '';
  for (const words of ['on', 'status', 'preview', 'history', 'purge', 'send', 'local', 'off', 'on --only x', 'odd']) {
    const { stdout, stderr } = await box.exec(bin, ['telemetry', ...words.split(' ')]);
    printed += stdout + stderr;
  }
  expect(printed).not.toMatch(/acme telemetry/);
  await box.exec(bin, ['telemetry', 'on']);
  const [stop] = /npx .* telemetry off/.exec(printed);
  const env = { npm_config_offline: 'true', npm_config_update_notifier: 'false' };
  expect(await box.exec('sh', ['-c', stop], { env })).toMatchObject({ code: 0 });
  expect((await box.status()).reason).toBe('declined');
  expect((await box.exec(box.host('', `invocation: 'npx create-acme'`), ['telemetry'])).stdout).toContain(
    'npx create-acme telemetry on',
  );
});
