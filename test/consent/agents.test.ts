// A yes is a person's.
import { expect, it } from 'vitest';
import { released } from '../support/released.js';
import { ASK_AND_CAPTURE, CAPTURE, sandbox } from '../support/sandbox.js';
import { node, QUESTION, terminal } from '../support/terminal.js';

const AGENT = { env: { CODEX_THREAD_ID: 'a' } };
const manual = () => sandbox({ options: `delivery: 'manual'` });

async function answer(box, host, key, question = '(y/N)') {
  const session = terminal(box, node(host));
  await session.answers(question, `${key}\r`);
  await session.sees('exit=0');
  return session.screen();
}

async function expectRefusal(box, host = box.host('')) {
  const before = box.snapshot();
  const { code, stderr } = await box.exec(host, ['telemetry', 'on', '--json'], AGENT);
  expect([code, JSON.parse(stderr).error]).toMatchObject([
    1,
    { code: 'needs_person', hint: expect.stringContaining('in a terminal') },
  ]);
  expect(box.snapshot()).toEqual(before);
}

it.each([
  ['off', (box) => box.telemetry(['off'])],
  ['the prompt', (box) => answer(box, box.host(ASK_AND_CAPTURE), 'n')],
  ['the prompt of a released version', (box) => answer(box, released(box, '8f67a4e').host(ASK_AND_CAPTURE), 'n')],
])("lets no agent lift a person's no by %s, whatever it does first", async (_, sayNo) => {
  const box = await manual();
  await sayNo(box);
  await expectRefusal(box);
  for (const word of ['off', 'local', 'purge']) {
    await box.telemetry([word], AGENT);
    await expectRefusal(box);
  }
  expect(await box.run('console.log(await telemetry.enable());', AGENT)).toBe('false');
  expect(await box.json(['on'])).toMatchObject({ active: true });
  await box.telemetry(['off'], AGENT);
  expect(await box.json(['on'], AGENT)).toMatchObject({ active: true });
});

it("lets no agent lift a person's no to a change, and leaves a person's yes theirs", async () => {
  const box = await (await manual()).agree();
  expect((await box.json(['on'], AGENT)).byAgent).toBeUndefined();
  const more = box.host(ASK_AND_CAPTURE, `events: { more: { purpose: 'Count more' } }`);
  await answer(box, more, 'n');
  await expectRefusal(box, more);
});

it.each([
  ['y', { active: true, queued: 3 }],
  ['n', { reason: 'declined', queued: 0 }],
])('counts any other yes of an agent, says so, and asks the person, who answers %s', async (key, after) => {
  const box = await manual();
  await box.run(ASK_AND_CAPTURE);
  expect(await box.json(['on'], AGENT)).toMatchObject({ active: true, byAgent: true });
  expect((await box.telemetry(['status'])).stdout).toContain('a coding agent turned it on');
  expect([await box.run(CAPTURE, AGENT), await box.run('console.log(await telemetry.ensureConsent());')]).toEqual([
    'queued',
    'skipped',
  ]);
  expect(await answer(box, box.host(ASK_AND_CAPTURE), key, QUESTION)).toContain('A coding agent let acme send');
  const status = await box.status();
  expect([status, status.byAgent]).toMatchObject([after, undefined]);
  await terminal(box, node(box.host(ASK_AND_CAPTURE))).sees('skipped');
});
