// A user's wish, in places where the host's run does not usually look.
import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { agreed, CAPTURE, sandbox } from '../support/sandbox.js';

const withXdg = (box, more = {}) => ({ env: { XDG_CONFIG_HOME: path.join(box.home, 'xdg'), ...more } });

it('mentions a yes in the default folder, and ends it with off', async () => {
  const box = await agreed({ options: `delivery: 'manual'` });
  await box.run(CAPTURE);
  expect(await box.status(withXdg(box))).toMatchObject({ reason: 'undecided', alsoOnIn: box.state });
  expect((await box.telemetry(['status'], withXdg(box))).stdout).toContain('A yes is also stored in');
  expect((await box.json(['off'], withXdg(box))).alsoOnIn).toBeUndefined();
  expect([await box.run(CAPTURE), fs.readdirSync(box.state)]).toEqual(['inactive', ['consent.json']]);
});

it('leaves that folder alone under a test runner or a folder of its own, and makes none', async () => {
  const box = await agreed({ options: `delivery: 'manual'` });
  for (const more of [{ VITEST: 'true' }, { ACME_TELEMETRY_DIR: path.join(box.home, 'own') }]) {
    expect(await box.json(['off'], withXdg(box, more))).toMatchObject({ reason: 'declined' });
    expect((await box.status()).active).toBe(true);
  }
  const fresh = await sandbox();
  await fresh.telemetry(['off'], withXdg(fresh));
  expect(fs.readdirSync(fresh.home)).toEqual(['xdg']);
});

it('sees a marker file in the real home of a snap', async () => {
  const box = await agreed();
  const real = fs.mkdtempSync(path.join(box.root, 'real-'));
  fs.writeFileSync(path.join(real, '.do-not-track'), '');
  expect(await box.status({ env: { SNAP_REAL_HOME: real } })).toMatchObject({ reason: 'marker_file' });
});

it('calls a record read-only that is a link into a read-only store', async () => {
  const box = await agreed({ unprivileged: true });
  const store = fs.mkdtempSync(path.join(box.root, 'store-'));
  fs.writeFileSync(path.join(store, 'record'), fs.readFileSync(box.record), { mode: 0o444 });
  fs.chmodSync(store, 0o555);
  fs.rmSync(box.record);
  fs.symlinkSync(path.join(store, 'record'), box.record);
  const [{ problems }, { stdout }] = [await box.status(), await box.telemetry(['status'])];
  fs.chmodSync(store, 0o755);
  expect(problems).toEqual([{ code: 'read_only', path: box.record }]);
  expect(stdout).toMatch(/is\s+read-only/);
});
