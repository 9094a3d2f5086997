// When the question comes, and a host that asks it by itself.
import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { ASK_AND_CAPTURE, sandbox } from '../support/sandbox.js';
import { node, QUESTION, terminal } from '../support/terminal.js';

const asking = (answer, more = 'needsTerminal: false') =>
  `console.log(await telemetry.ensureConsent({ ask: async (question) => { console.log('asked'); ${answer} }, ${more} }));`;

describe('ask', () => {
  it.each([
    ['return true', 'accepted', 'active'],
    ['return false', 'declined', 'declined'],
  ])('takes %s for the answer of the user, and does not ask again', async (answer, result, reason) => {
    const box = await sandbox({ options: `delivery: 'manual', askToRecordDecline: true` });
    expect(await box.run(asking(answer) + asking(answer))).toBe(`asked\n${result}\nskipped`);
    expect(await box.status()).toMatchObject({ reason, decidedBy: 'prompt' });
  });

  it.each(['', `return 'yes'`, 'return 1', 'return {}', 'throw new Error()'])(
    'stores nothing for %j',
    async (answer) => {
      const box = await sandbox();
      expect(await box.run(asking(answer))).toBe('asked\nskipped');
      expect(fs.readdirSync(box.home)).toEqual([]);
    },
  );

  it('gets the notice and the details whole, with no colour or wrapping, and later only the change', async () => {
    const purpose = 'Learn much '.repeat(20).trim();
    const box = await sandbox({ options: `delivery: 'manual', events: { built: { purpose: '${purpose}' } }` });
    const show = asking(
      `process.getBuiltinModule('fs').writeFileSync('question', JSON.stringify(question)); return true`,
      '',
    );
    const question = async (options) => {
      await terminal(box, node(box.host(show, options))).sees('asked\naccepted\nexit=0');
      return JSON.parse(fs.readFileSync(`${box.cwd}/question`, 'utf8'));
    };
    const { text, details } = await question('');
    for (const part of [text, details]) expect([part.includes(purpose), part.includes('\x1b')]).toEqual([true, false]);
    expect((await question(`events: { more: { purpose: 'Count more' } }`)).text).toMatch(/can add to.*Count more/s);
  });

  it('needs a terminal unless the host says otherwise, and never passes over a switch or a skip', async () => {
    for (const [more, options] of [
      ['', {}],
      ['needsTerminal: false, skipTransient: true', {}],
      ...[{ DO_NOT_TRACK: '1' }, { CI: 'true' }, { ACME_TELEMETRY: '0' }].map((env) => [undefined, { env }]),
      [undefined, { args: ['--no-telemetry'] }],
    ]) {
      expect(await (await sandbox()).run(asking('return true', more), options)).toBe('skipped');
    }
    const box = await sandbox();
    expect(
      await box.run('console.log(await telemetry.ensureConsent({ needsTerminal: false, skipTransient: false }));', {
        env: { GIT_DIR: '.' },
      }),
    ).toBe('skipped');
    expect(await box.run(asking(''), { env: { GIT_DIR: '.', CURSOR_AGENT: '1' } })).toBe('asked\nskipped');
    fs.writeFileSync(`${box.cwd}/.do-not-track`, '');
    expect(await box.run(asking('return true'))).toBe('skipped');
  });
});

it('lets askAfterRuns runs go by that could have asked, and writes only their number', async () => {
  const box = await sandbox({ options: 'askAfterRuns: 2' });
  const host = box.host(ASK_AND_CAPTURE + ASK_AND_CAPTURE);
  await terminal(box, node(host), { TURBO_HASH: 'a' }).sees('exit=0');
  expect(box.files()).toEqual([]);
  for (const runs of [1, 2]) {
    await terminal(box, node(host)).sees('skipped\ninactive\nskipped\ninactive\nexit=0');
    expect(box.snapshot().map(([file, text]) => [file, JSON.parse(text)])).toEqual([
      [box.record, { version: 1, decided: false, enabled: false, runs }],
    ]);
  }
  const session = terminal(box, node(host));
  await session.answers(QUESTION, 'y\r');
  await session.sees('accepted\nqueued');
});
