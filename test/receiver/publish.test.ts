// No two published pages differ by one person's afternoon.
import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { startOfWeek } from '../../src/platform/time.js';
import { root } from '../support/packed.mjs';
import { times } from '../support/report.js';
import { sandbox } from '../support/sandbox.js';
import { createClock, DAY_MS, eventOf, startServe } from '../support/serving.mjs';

/** A receiver on a Wednesday. Days are counted from that week's Monday. */
async function publishing(options = '') {
  const box = await sandbox({ options });
  const clock = createClock(box);
  const today = (Date.now() - startOfWeek(Date.now())) / DAY_MS;
  const goTo = (day) => clock.set(day + 0.5 - today);
  goTo(2);
  const start = (flags = ['--publish']) => startServe(box, [box.host('')], { flags, env: clock.env });
  const on = (day, count, event = 'built', properties: object = { target: 'web', note: 'secret' }) =>
    times(count, () => eventOf(event, properties, { daysAgo: today - day - 0.5 }));
  return { goTo, start, on };
}

const pageOf = async ({ url }) => (await fetch(url)).text();

it('shows the closed weeks, and the same page all week, also after a restart', async () => {
  const { goTo, start, on } = await publishing();
  const first = await start();
  await first.post(on(0, 6));
  expect(await pageOf(first)).toContain('No events');
  await first.post(on(-1, 5));
  await expect.poll(() => pageOf(first)).toMatch(/^(?!.*secret).*How acme is used.*From 5 events/s);
  const page = await pageOf(first);
  // Six events are in the open week, and the page does not tell that either.
  expect(page).not.toMatch(/\b6 of other/);
  await first.post([...on(-1, 1), ...on(2, 1)]);
  await first.kill();

  goTo(6);
  const second = await start();
  expect(await pageOf(second)).toBe(page);
  expect((await fetch(`${second.url}/.page.json`)).status).toBe(404);
  goTo(7);
  await expect.poll(() => pageOf(second)).toContain('From 13 events');
});

it('leaves out summaries and first runs until seven days after their week', async () => {
  const { goTo, start, on } = await publishing('anonymous: true, events: {}');
  const receiver = await start();
  const summaries = (day, count) => on(day, count, 'usage_summary', { period: 'week', counts: {} });
  await receiver.post([
    ...summaries(-14, 5),
    ...summaries(-7, 6),
    ...on(-3, 7, 'release_first_run', { app_version: '1.4.0', counts: {} }),
  ]);
  await expect.poll(() => pageOf(receiver)).toContain('From 5 anonymous summaries, sent');
  goTo(7);
  await expect.poll(() => pageOf(receiver)).toMatch(/From 11 anonymous summaries\D+7 first runs/);
});

it('has no page without --publish, and no counts in /health where anyone can ask', async () => {
  const { start } = await publishing();
  const plain = await start([]);
  expect([(await fetch(plain.url)).status, (await plain.health()).kept]).toEqual([404, 0]);
  await plain.kill();
  // Another spelling of loopback stands for a public address.
  for (const flag of ['--publish', '--host=::ffff:127.0.0.1']) {
    const receiver = await start([flag]);
    expect(await receiver.health()).toEqual({ ok: true });
    await receiver.kill();
  }
});

it.each([
  ['false', 0, /^askfirst report \S+ --declaration \S+ --check\n$/, ''],
  ['true', 1, /^askfirst report \S+ --declaration \S+ --check --until \S+\n$/, 'page=true\n'],
])('has a workflow that exports once, and logs no figure (publishing: %s)', async (PUBLISH, code, call, output) => {
  const box = await sandbox();
  const workflow = fs.readFileSync(path.join(root, 'examples/receiver/report.yml'), 'utf8');
  const [, script] = /run: \|\n((?: {10}.*\n)+)/.exec(workflow);
  const npx = `npx() { echo "$*" >> calls; echo page; echo 'fails in 55%' >&2; return ${code}; }`;
  const env = { PUBLISH, GITHUB_OUTPUT: box.write('output', '') };
  const result = await box.exec('bash', ['-ec', `${npx}\n${script}`], { env });
  const calls = fs.readFileSync(path.join(box.cwd, 'calls'), 'utf8');
  expect([result.code, calls, fs.readFileSync(env.GITHUB_OUTPUT, 'utf8')]).toEqual([
    code,
    expect.stringMatching(call),
    output,
  ]);
  expect(result.stdout + result.stderr).not.toContain('55%');
  if (PUBLISH === 'false') return;
  const until = Date.parse(calls.trim().split(' ').at(-1));
  expect(until).toBe(startOfWeek(Date.now()) - 8 * DAY_MS);
});
