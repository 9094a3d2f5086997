// Published tools, unchanged but for their entry file, which calls `main`. The tests have two more.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { inSandbox, install, tarballIn, until } from './support.mjs';

/** Each has arguments with which it succeeds and fails, and the command that the failure is reported as. */
const TOOLS = {
  'concurrently, on yargs': ['concurrently/dist/bin/concurrently.js', ['echo hello'], ['exit 3'], 'acme'],
  'tsup, on cac': ['tsup/dist/cli-default.js', ['input.js', '--silent'], ['missing.js'], 'acme'],
  'mockoon, on oclif': ['@mockoon/cli/bin/run.js', ['help', 'start'], ['validate', '-d', 'input.json'], 'validate'],
};

const wrapped = (entry, good, bad, command) => async (box, server) => {
  await box.agree();
  fs.writeFileSync(path.join(box.cwd, 'input.js'), 'export const answer = 42;');
  fs.writeFileSync(path.join(box.cwd, 'input.json'), '{}');
  // Stack traces name the file that was renamed.
  const run = async (args) => JSON.stringify(await box.exec(entry, args)).replaceAll('.original', '');
  const before = [await run(good), await run(bad)];

  const original = entry.replace(/\.js$/, '.original.js');
  const head = box.declaration().replace('export ', '');
  fs.renameSync(entry, original);
  fs.writeFileSync(
    entry,
    `import('askfirst').then(({ createTelemetry, field, posthog }) => {
      ${head.replace(/import .*/, '')}
      return telemetry.main(() => import('./${path.basename(original)}'));
    });`,
  );
  assert.deepEqual([await run(good), await run(bad)], before);
  await until(() => server.accepted.length === 2);
  assert.equal(server.named('command_executed').length, 1);
  assert.equal(server.named('command_failed')[0].properties.command, command);
  assert.equal(JSON.parse((await box.exec(entry, ['telemetry', 'off', '--json'])).stdout).reason, 'declined');
};

export function tools(project) {
  const specs = ['concurrently@9', 'tsup@8', 'typescript@5', '@mockoon/cli@9'];
  const folder = install(project, '--ignore-scripts', tarballIn(project), ...specs);
  const settings = { options: `commands: ['acme', 'validate']` };
  return Object.fromEntries(
    Object.entries(TOOLS).map(([name, [entry, ...rest]]) => [
      name,
      inSandbox(folder, wrapped(path.join(folder, 'node_modules', entry), ...rest), settings),
    ]),
  );
}
