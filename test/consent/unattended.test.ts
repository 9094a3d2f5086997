import { expect, it } from 'vitest';
import { ASK_AND_CAPTURE, sandbox } from '../support/sandbox.js';
import { node, QUESTION, terminal } from '../support/terminal.js';

it('gives up on a terminal with nobody at it, and does not ask again', async () => {
  const box = await sandbox();
  const session = terminal(box, node(box.host(ASK_AND_CAPTURE)));
  await session.sees(QUESTION);
  await session.done;
  expect(session.screen()).toContain('skipped\ninactive\nexit=0');
  expect(await box.status()).toMatchObject({ reason: 'declined', decidedBy: 'skip' });
  box.options = 'askAgainDays: 1';
  expect(await box.status(box.later(2 * 86_400_000))).toMatchObject({ reason: 'undecided' });
});
