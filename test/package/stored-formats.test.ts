import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { root } from '../../scripts/packed.mjs';
import { sandbox } from '../support/sandbox.js';

const WRITTEN = Date.UTC(2026, 11, 21, 12);
const OPTIONS = `destination: { name: 'fixture', send: (events) => sent.push(...events) }, delivery: 'manual',
  counters: { calls: ['read'] }, milestones: ['first']`;

it('opens a state folder of format version 1 whole', async () => {
  const box = await sandbox({ options: OPTIONS });
  fs.cpSync(path.join(root, 'fixtures/state-v1'), box.state, { recursive: true });
  const { id } = JSON.parse(fs.readFileSync(path.join(box.data, 'identity.json'), 'utf8'));
  const body = `globalThis.sent = []; const [status, history] = [telemetry.status(), telemetry.history()];
    await telemetry.flush({ timeoutMs: 20000 }); console.log(JSON.stringify({ status, history, sent }));`;
  expect(JSON.parse(await box.run(body, box.later(WRITTEN + 25 * 3_600_000 - Date.now())))).toMatchObject({
    status: { active: true, id, queued: 2, rejected: 1, lost: 0, withheld: [], problems: [] },
    history: [{ event: 'first_run', distinct_id: id }],
    sent: [
      { event: 'built', distinct_id: id, properties: { n: 1, note: 'größer' } },
      { event: 'built', properties: { n: 2 } },
      { event: 'heartbeat', properties: { calls_read: '100_1k', milestones: ['first'] } },
    ],
  });
});
