import path from 'node:path';
import { expect, it } from 'vitest';
import { FLUSH, project, sandbox } from '../support/sandbox.js';

async function listening(box) {
  const running = box.start(path.join(project, 'node_modules/askfirst/dist/cli.js'), [
    'listen',
    '--port',
    '0',
    '--json',
  ]);
  await expect.poll(() => running.stderr).toContain('Listening on http://127.0.0.1:');
  return { running, url: running.stderr.trim().split(' ').at(-1) };
}

it.each(['posthog({ key: "k", host: URL })', 'otlp({ url: URL })'])('prints what %s sent', async (destination) => {
  const box = await sandbox();
  const { running, url } = await listening(box);
  box.options = `delivery: 'manual', destination: ${destination.replace('URL', `'${url}'`)}`;
  await box.run(`await telemetry.enable(); ${FLUSH}`);
  const { events } = await box.json(['history']);
  expect(events).toHaveLength(1);
  await expect.poll(() => JSON.parse(running.stdout)).toEqual(events[0]);
});

it('refuses what is no batch and goes on, and says when its port is taken', async () => {
  const box = await sandbox();
  const { url } = await listening(box);
  const post = async (body) => (await fetch(url, { method: 'POST', body })).status;
  expect([await post('{'), (await fetch(url)).status, await post('{"batch":[]}')]).toEqual([400, 405, 200]);
  expect(await box.askfirst(['listen', '--port', new URL(url).port])).toMatchObject({
    code: 4,
    stderr: expect.stringContaining('EADDRINUSE'),
  });
});
