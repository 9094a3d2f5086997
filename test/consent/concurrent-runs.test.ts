import { expect, it } from 'vitest';
import { agreed, sandbox } from '../support/sandbox.js';

it('gives fifty runs that start at once one ID, and loses or tears no event', async () => {
  const box = await agreed();
  await box.telemetry(['purge']);
  const host = box.host(
    `for (let n = 0; n < 10; n++) console.log(telemetry.capture('built', { n: args[0] * 10 + n }).outcome);`,
  );
  const runs = await Promise.all(Array.from({ length: 50 }, (_, at) => box.exec(host, [String(at)])));
  expect(runs.map(({ stdout, stderr }) => stdout + stderr).join('')).toBe('queued\n'.repeat(500));
  await expect.poll(() => new Set(box.server.accepted.map(({ properties }) => properties.n)).size).toBe(500);
  expect(box.server.accepted).toHaveLength(500);
  expect(new Set(box.server.accepted.map((event) => event.distinct_id))).toEqual(new Set([(await box.status()).id]));
});

it('lets no skip overwrite a yes that is given in the same moment', async () => {
  const box = await sandbox({ options: `delivery: 'manual'` });
  const host = box.host(`args[0] === '9' ? await telemetry.enable() : await telemetry.ensureConsent();`);
  await Promise.all(Array.from({ length: 20 }, (_, at) => box.exec(host, [String(at)])));
  expect(await box.status()).toMatchObject({ active: true, queued: 1 });
});
