import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { BUN, BUNDLER_NAMES, bundle } from '../support/bundlers.mjs';
import { agreed, CAPTURE, project, sandbox } from '../support/sandbox.js';
import { node, QUESTION, terminal } from '../support/terminal.js';

const BODY = `process.getBuiltinModule('fs').appendFileSync('starts', 'x');
  await telemetry.ensureConsent();
  console.log(telemetry.capture('built', { note: args[0] ?? 'Needs the rules.' }).outcome);
  if (args[1] === 'flush') console.log((await telemetry.flush({ timeoutMs: 20000 })).pending);
  process.exit(0);`;

/** Bundles from a copy of the package, which is then deleted, so that the bundle can lean on no file. */
async function bundled(box, bundler, host) {
  const copy = path.join(box.root, 'node_modules');
  fs.cpSync(path.join(project, 'node_modules/askfirst'), path.join(copy, 'askfirst'), { recursive: true });
  const file = await bundle(bundler, host);
  fs.rmSync(copy, { recursive: true });
  return file;
}

describe.each(BUNDLER_NAMES)('a host bundled by %s', (bundler) => {
  it('asks, scans, delivers in the background though it calls process.exit, and is never started again', async () => {
    const box = await sandbox();
    box.env.TMPDIR = fs.mkdtempSync(path.join(box.root, 'tmp-'));
    const tool = await bundled(box, bundler, box.host(BODY));
    const session = terminal(box, node(tool));
    await session.answers(QUESTION, 'y\r');
    await session.sees('queued\nexit=0');
    await expect.poll(() => box.server.named('built')).toHaveLength(1);
    expect(box.senders()).toHaveLength(1);
    expect((await box.exec(tool, ['see db.northwind.internal'])).stdout).toBe('rejected\n');
    expect(await box.exec(tool, ['Fine.', 'flush'])).toMatchObject({ code: 0, stdout: 'queued\n0\n', stderr: '' });
    expect(box.server.named('built')).toHaveLength(2);
    expect(JSON.parse((await box.exec(tool, ['telemetry', 'off', '--json'])).stdout).reason).toBe('declined');
    expect(fs.readFileSync(path.join(box.cwd, 'starts'), 'utf8')).toBe('xxx');
    expect(fs.readdirSync(box.env.TMPDIR)).toEqual([]);
  });
});

it('delivers from a bundle that Bun runs', async () => {
  const box = await agreed();
  const tool = await bundled(box, 'Bun', box.host(BODY));
  expect(await box.exec(BUN, [tool], { env: { BUN_ENABLE_CRASH_REPORTING: '0' } })).toMatchObject({
    stdout: 'queued\n',
    stderr: '',
  });
  await expect.poll(() => box.server.accepted).toMatchObject([{ properties: { runtime: 'bun' } }]);
});

it('makes no run of a bundled host wait for a server that never answers', async () => {
  const box = await agreed();
  box.server.answer = () => {};
  const tool = await bundled(
    box,
    'esbuild, ESM',
    box.host(`${CAPTURE} setTimeout(() => process.exit(9), 500).unref();`),
  );
  for (let run = 0; run < 5; run++) expect((await box.exec(tool)).code).toBe(0);
  expect(box.senders()).toHaveLength(1);
});

it('delivers inline from a bundle, without a word, when there is no temporary folder', async () => {
  const box = await agreed();
  const tool = await bundled(box, 'esbuild, CJS', box.host(BODY));
  const env = { TMPDIR: path.join(box.root, 'missing') };
  expect(await box.exec(tool, [], { env })).toMatchObject({ code: 0, stdout: 'queued\n', stderr: '' });
  expect(box.senders()).toEqual([]);
  await box.exec(tool, ['Fine.', 'flush'], { env });
  expect(new Set(box.server.accepted.map(({ uuid }) => uuid)).size).toBe(2);
});

it.each(['esbuild, ESM', 'webpack', 'Rollup'])(
  'leaves posthog-node out under %s if the host does not use it',
  async (bundler) => {
    const box = await sandbox();
    const source = (destination) => `import { createTelemetry, otlp, posthog } from 'askfirst';
    createTelemetry({ name: 'acme', version: '1.0.0', destination: ${destination} }).enable();`;
    const copies = async (destination) => {
      const file = await bundled(box, bundler, box.write('host.mjs', source(destination)));
      return [file, fs.readFileSync(file, 'utf8').split('posthog-edge').length - 1];
    };
    expect((await copies(`posthog({ key: 'k', host: '${box.server.url}' })`))[1]).toBe(1);
    const [tool, count] = await copies(`otlp({ url: '${box.server.url}' })`);
    expect(count).toBe(0);
    await box.exec(tool);
    await expect.poll(() => box.server.accepted).toHaveLength(1);
  },
);
