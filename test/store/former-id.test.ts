import { expect, it } from 'vitest';
import { agreed, CAPTURE, FLUSH, receiver } from '../support/sandbox.js';

const DAY = 864e5;

/** A user who has sent events under an ID, and then ran a version that is anonymous. */
async function upgraded(more = '') {
  const box = await agreed({ options: `delivery: 'manual', events: { built: { purpose: 'x' } }, ${more}` });
  await box.run(CAPTURE + FLUSH);
  const { id } = await box.status();
  box.options = `anonymous: true, ${box.options}`;
  await box.run(CAPTURE);
  const isOnDisk = () => JSON.stringify(box.snapshot()).includes(id);
  return { box, id, isOnDisk };
}

it('is shown, goes with no summary, and serves a deletion request', async () => {
  const { box, id, isOnDisk } = await upgraded();
  expect(await box.status()).toMatchObject({ id: null, formerId: id });
  expect((await box.telemetry(['status'])).stdout).toContain(id);
  await box.telemetry(['send']);
  expect(JSON.stringify(box.server.named('usage_summary'))).toMatch(new RegExp(`^(?!.*${id}).*counts`));
  expect(await box.json(['purge', '--request-deletion'])).toMatchObject({ deletedId: id });
  expect([box.server.named('deletion_request'), isOnDisk()]).toMatchObject([[{ distinct_id: id }], false]);
});

it('goes to no other origin', async () => {
  const { box, id } = await upgraded();
  const other = await receiver();
  box.options += `destination: posthog({ key: 'k', host: '${other.url}' })`;
  expect(await box.telemetry(['purge', '--request-deletion'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(id),
  });
  expect(other.connections).toBe(0);
});

it.each(['off', 'purge', 'local'])('is printed and deleted by %s', async (word) => {
  const { box, id, isOnDisk } = await upgraded();
  expect([(await box.telemetry([word])).stdout.includes(id), isOnDisk()]).toEqual([true, false]);
});

it.each([
  ['retentionDays: 30', 30],
  ['retentionDays: 900', 365],
  ['', 365],
])('is deleted, with %j, after %i days', async (more, days) => {
  const { box, id, isOnDisk } = await upgraded(more);
  expect((await box.status(box.later((days - 1) * DAY))).formerId).toBe(id);
  await box.run('await telemetry.ensureConsent();', box.later((days + 1) * DAY));
  expect(isOnDisk()).toBe(false);
});
