import { expect, it } from 'vitest';
import { agreed, CAPTURE, FLUSH, sleep, WATCH } from '../support/sandbox.js';

it('sends nothing on off, not even what was queued, and starts over with a new ID', async () => {
  const box = await agreed({ options: `delivery: 'manual'` });
  await box.run(CAPTURE);
  const { id } = await box.status();
  expect((await box.telemetry(['off'])).stdout).toContain(id);
  expect(box.files()).toEqual([box.record]);
  await box.telemetry(['on']);
  expect(await box.run(FLUSH)).toBe('{"sent":0,"pending":0}');
  expect(box.server.connections).toBe(0);
  expect((await box.status()).id).toEqual(expect.stringMatching(new RegExp(`^(?!${id})[\\da-f-]{36}$`)));
});

it.each(['background', 'inline'])('stops a running %s host, which recreates no file', async (delivery) => {
  const box = await agreed({ options: `delivery: '${delivery}', counters: { calls: ['read'] }` });
  const watcher = box.start(box.host(`setInterval(() => telemetry.count('calls', 'read'), 5).unref(); ${WATCH}`));
  watcher.child.stdin.write('1\n');
  await expect.poll(() => box.server.accepted).toHaveLength(1);
  await box.telemetry(['off']);
  watcher.child.stdin.end('2\n3\n');
  expect((await watcher.done).stdout).toBe('queued\ninactive\ninactive\n');
  await expect.poll(box.senders).toEqual([]);
  expect(box.files()).toEqual([box.record]);
  expect(box.server.requests).toHaveLength(1);
});

it('has ended the request in flight when off returns, and never repeats it after a later on', async () => {
  const box = await agreed();
  let open = 0;
  box.server.answer = (_, response) => {
    open++;
    response.on('close', () => open--);
  };
  await box.run(CAPTURE);
  await expect.poll(() => open).toBe(1);
  await box.telemetry(['off']);
  await sleep(20);
  expect(open).toBe(0);
  box.server.answer = () => 200;
  await box.telemetry(['on']);
  await box.run(`telemetry.capture('built', { n: 2 });`);
  await expect.poll(() => box.server.accepted).toHaveLength(1);
  await expect.poll(box.senders).toEqual([]);
  expect(box.server.accepted.map(({ properties }) => properties.n)).toEqual([2]);
});

it('gives a host that runs across purge the new ID, and drops what it had queued', async () => {
  const box = await agreed({ options: `delivery: 'manual'` });
  const watcher = box.start(box.host(WATCH));
  watcher.child.stdin.write('1\n');
  await expect.poll(() => watcher.stdout).toBe('queued\n');
  const { deletedId } = await box.json(['purge']);
  watcher.child.stdin.end('2\n');
  await watcher.done;
  await box.run(FLUSH);
  expect(box.server.accepted).toMatchObject([
    { properties: { n: 2 }, distinct_id: expect.not.stringMatching(deletedId) },
  ]);
});

it('rotates the ID and the key of hashed() together, and keeps what was queued', async () => {
  const box = await agreed({
    options: `delivery: 'manual', identity: { rotateDays: 2 }, events: { opened: { purpose: 'x', fields: { project: field.hashed() } } }`,
  });
  for (const days of [0, 1, 3])
    await box.run(`telemetry.capture('opened', { project: '/home/kim/app' });`, box.later(days * 864e5));
  await box.run(FLUSH);
  const [first, second, third] = box.server.accepted.map((event) => [event.distinct_id, event.properties.project]);
  expect(first[1]).toMatch(/^[\da-f]{32}$/);
  expect(second).toEqual(first);
  expect(third.filter((value) => first.includes(value))).toEqual([]);
});
