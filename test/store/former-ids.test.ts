import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { agreed, CAPTURE, FLUSH, receiver, sandbox } from '../support/sandbox.js';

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
  ['retentionDays: 900', 900],
  ['', 365],
])('is deleted, with %j, by the first delivery after %i days', async (more, days) => {
  const { box, id, isOnDisk } = await upgraded(more);
  expect((await box.status(box.later((days - 1) * DAY))).formerId).toBe(id);
  await box.run(FLUSH, box.later((days + 1) * DAY));
  expect(isOnDisk()).toBe(false);
});

/** Sends an event on each of these days, counted from Wednesday, 6 January 2027. Gives the ID of each. */
async function idsOn(box, days) {
  const on = (day) => box.later(Date.UTC(2027, 0, 6 + day, 12) - Date.now());
  await box.telemetry(['on', '--except', 'first_run'], on(0));
  for (const day of days) await box.run(CAPTURE + FLUSH, on(day));
  return { ids: box.server.named('built').map(({ distinct_id }) => distinct_id), atEnd: on(days.at(-1)) };
}

it('asks to erase every ID that has rotated out, and shows each in status and off', async () => {
  for (const args of [['purge', '--request-deletion'], ['off']]) {
    const box = await sandbox({ options: `delivery: 'manual'` });
    const { ids, atEnd } = await idsOn(box, [0, 100, 200, 300]);
    const latestFirst = ids.toReversed();
    expect(await box.status(atEnd)).toMatchObject({ id: latestFirst[0], formerIds: latestFirst.slice(1) });
    const shown = [(await box.telemetry(['status'], atEnd)).stdout, (await box.telemetry(args, atEnd)).stdout];
    for (const text of shown) expect(ids.filter((id) => !text.includes(id))).toEqual([]);
    const requested = box.server.named('deletion_request').map(({ distinct_id }) => distinct_id);
    expect([new Set(ids).size, requested]).toEqual([4, args[0] === 'purge' ? latestFirst : []]);
    expect(ids.filter((id) => JSON.stringify(box.snapshot()).includes(id))).toEqual([]);
  }
});

it('lists an ID once, also if a full disk stopped its rotation halfway', async () => {
  const box = await sandbox({ options: `delivery: 'manual'` });
  const { ids, atEnd } = await idsOn(box, [0]);
  const identity = path.join(box.data, 'identity.json');
  const unrotated = fs.readFileSync(identity);
  const later = box.later(Date.UTC(2027, 5, 1) - Date.now());
  await box.run(CAPTURE, later);
  fs.writeFileSync(identity, unrotated);
  expect(await box.status(atEnd)).not.toHaveProperty('formerIds');
  await box.run(CAPTURE, later);
  expect((await box.status(later)).formerIds).toEqual(ids);
});

it.each([
  // 90 days end on Tuesday, 6 April, and the Monday before is day 89.
  [90, [0, 88, 89, 95], [0, 0, 1, 1]],
  [7, [0, 4, 5, 11, 12], [0, 0, 1, 1, 2]],
  [3, [0, 2, 4, 5], [0, 0, 1, 1]],
])(
  'replaces an ID of %i days at the start of the last week that fits, unless it is shorter',
  async (days, on, expected) => {
    const { ids } = await idsOn(
      await sandbox({ options: `delivery: 'manual', identity: { rotateDays: ${days} }` }),
      on,
    );
    expect(ids.map((id) => [...new Set(ids)].indexOf(id))).toEqual(expected);
  },
);
