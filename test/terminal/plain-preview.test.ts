import { describe, expect, it } from 'vitest';
import { agreed, KEEP_DETAILS, sandbox } from '../support/sandbox.js';
import { node, QUESTION, terminal } from '../support/terminal.js';

const README = `commands: ['build', 'db migrate'], events: {}, delivery: 'manual',
  collectedBy: { name: 'the acme maintainers', contact: 'example.com/privacy' }, retentionDays: 365`;
const OWN = `events: { build_finished: { purpose: 'Find which targets need to get faster',
  fields: { target: field.oneOf(['web', 'node']), files: field.count(), took: field.duration() } } }`;
const ALL_KINDS = `events: { built: { purpose: 'Time builds', sample: 0.5, fields: {
  a: field.oneOf(['web']), b: field.boolean(), c: field.count(), d: field.duration(), e: field.integer({ min: 1, max: 9 }),
  f: field.version(), g: field.errorCode(['MINE']), h: field.listOf(field.oneOf(['x'])), i: field.hashed(),
  j: field.stack({ root: '/opt/acme' }), k: field.text({ allow: ['hostname'], onLeak: 'omit', description: 'A note' }),
} } }`;

/** What `acme telemetry ARGS` shows on a terminal. */
async function shown(box, args, more = '') {
  const session = terminal(box, node(box.host('', more), `telemetry ${args}`));
  await session.sees('exit=0');
  return session.screen().replace('\nexit=0\n', '');
}
const inOneLine = (text) => text.replace(/\s+/g, ' ');

describe('preview on a terminal', () => {
  it.each(['anonymous: true', 'anonymous: false', `${OWN}, anonymous: true`, OWN])(
    'names each event and field in 45 lines of 80 columns, with %s',
    async (more) => {
      const box = await sandbox({ options: `${README}, ${more}` });
      await box.telemetry(['on']);
      const text = await shown(box, 'preview');
      expect(text).toMatch(/^(.{0,80}\n){1,44}.*acme telemetry preview --full$/);
      expect(text).not.toMatch(/[{}`]/);
      const page = (await box.askfirst(['docs', box.host('')])).stdout.split('## On an event that you send')[0];
      const names = page.match(/(?<=^### `|^\| (`[\w$]+`, )*`)[\w$]+(?=`)/gm);
      expect(names).toEqual(expect.arrayContaining(['command_failed', 'agent', 'distinct_id']));
      expect(names.filter((name) => !text.includes(name))).toEqual([]);
    },
  );

  it.each([true, false])(
    'shows the listed values and where, as the page does, with anonymous %s',
    async (anonymous) => {
      const told = `flagValues: { template: ['vue'] }, failures: { flags: true, stack: { root: '/opt/acme' } }`;
      const box = await sandbox({ options: `${README}, ${told}, anonymous: ${anonymous}` });
      const page = (await box.askfirst(['docs', box.host('')])).stdout;
      for (const text of [page.replaceAll('`', ''), inOneLine(await shown(box, 'preview'))]) {
        const failed = text.slice(text.indexOf('Learn how commands fail'));
        expect(text).toMatch(/flag_values.*template=vue/);
        for (const field of [/flag_values/, /where.*own code/]) expect(failed).toMatch(field);
        expect(/shows the exact version/.test(failed)).toBe(anonymous);
      }
    },
  );

  it('says of each kind of field what the disclosure page says', async () => {
    const box = await sandbox({ options: ALL_KINDS });
    const page = (await box.askfirst(['docs', box.host('')])).stdout;
    const rows = [...page.matchAll(/^\| `([a-k])` \| (.*) \| \S+ \|$/gm)];
    expect(rows).toHaveLength(11);
    const text = inOneLine(await shown(box, 'preview'));
    for (const [, name, holds] of rows) expect(text).toContain(` ${name} ${holds.replace(/`|\*\*/g, '')} `);
    expect(text).toContain('built: Time builds (50% are sent)');
  });

  it('shows only what the yes covers, and says whether it is sent', async () => {
    const box = await sandbox({ options: `delivery: 'manual'` });
    expect(await shown(box, 'preview')).toMatch(/^Nothing is sent now.*\n {2}note .*links your events/s);
    await box.telemetry(['on', '--except', 'built.note,install_id']);
    const text = await shown(box, 'preview');
    expect(text).toMatch(/^acme sends this.*not agreed to it: built.note, install_id.*Waiting: 1 event\./s);
    expect(text).not.toMatch(/^ {2}note |links your events|deletion_request/m);
  });

  it('gives the exact form for an event, --full and --json, as a pipe gets it', async () => {
    const box = await sandbox();
    const withoutTime = (text) => text.replace(/\d{4}-\S+Z/g, '').replace(/"env_kind".*?\}/gs, '');
    for (const args of [['built'], ['--full'], ['--json']]) {
      const piped = (await box.telemetry(['preview', ...args.filter((arg) => arg !== '--full')])).stdout;
      expect(withoutTime(await shown(box, `preview ${args}`))).toBe(withoutTime(piped).trimEnd());
    }
  });
});

it.each(['anonymous: {}', `identity: 'none'`])('offers no erasure under an ID with %s', async (more) => {
  const box = await sandbox({ options: `${README}, ${more}` });
  const outputs = [await box.telemetry(['preview']), await box.askfirst(['docs', box.host('')])];
  for (const text of [await shown(box, 'preview'), ...outputs.map(({ stdout }) => stdout)]) {
    expect(text).toContain('telemetry_opt_out');
    expect(text).not.toMatch(/deletion|your ID/);
  }
});

describe('history on a terminal', () => {
  const RUN = `telemetry.capture('built', { target: 'web', n: 7 });
    telemetry.capture('built', { note: 'two\\nlines \\u001b[2J\\u009b ' + 'and more '.repeat(20) });
    await telemetry.flush();`;

  it.each(['posthog', 'otlp'])('shows each event whole that went by %s, into a pipe too with --plain', async (kind) => {
    const box = await sandbox();
    if (kind === 'otlp') box.options = `destination: otlp({ url: '${box.server.url}' })`;
    await box.agree();
    await box.run(RUN, { options: `delivery: 'manual'` });
    const text = await shown(box, 'history');
    const [first, second, ending] = text.split('\n\n');
    expect(first).toMatch(/^20\d\d-\d\d-\d\d \d\d:\d\d {2}built\n {2}target: web; n: 7\n {2}app_version: 1.4.0; os: /);
    expect(inOneLine(first)).toContain(`distinct_id: ${(await box.status()).id}`);
    expect(inOneLine(second)).toContain(`note: "two\\nlines \\u001b[2J ${'and more '.repeat(20)}"`);
    expect([text, ending]).toEqual([
      expect.not.stringMatching(/.{81}/),
      expect.stringMatching(/^2 events in the history/),
    ]);
    expect((await box.telemetry(['history', '--plain'])).stdout.trimEnd()).toBe(text);
    expect(await shown(box, 'history --full')).toBe((await box.telemetry(['history'])).stdout.trimEnd());
  });

  it('marks what was only kept here', async () => {
    const box = await agreed();
    await box.telemetry(['local']);
    await box.run(RUN);
    expect(await shown(box, 'history')).toMatch(/built \(not sent\)\n {2}target: web.*2 never sent/s);
  });

  it('dates a summary by its period, which status counts as a summary', async () => {
    const box = await sandbox();
    box.options = `${README}, anonymous: { every: 'day' }, destination: otlp({ url: '${box.server.url}' })`;
    await box.telemetry(['on']);
    await box.run(`${KEEP_DETAILS} await telemetry.command(['send']);`, box.later(2 * 86_400_000));
    const [, day] = /period_start.*?"(20[\d-]+)T/.exec(JSON.stringify(box.server.accepted));
    expect(await shown(box, 'history')).toContain(
      `day of ${day}  usage_summary\n  first_run, once; install_method: unknown (4)\n  install_age: first_week;`,
    );
    expect(await shown(box, 'status')).toContain('1 summary sent');
  });
});

it('gives the plain preview into a pipe with --plain, also of one event', async () => {
  const box = await sandbox({ options: README });
  expect((await box.telemetry(['preview', '--plain'])).stdout.trimEnd()).toBe(await shown(box, 'preview'));
  const { stdout } = await box.telemetry(['preview', 'first_run', '--plain']);
  expect(stdout).toMatch(/^(?!.*command_executed).*first_run: Count new installs/s);
});

describe('the prompt', () => {
  it.each(['anonymous: {}', ''])('says within 80 by 24 that the coding agent is recorded, with %j', async (more) => {
    const box = await sandbox({ options: `${README}, ${OWN}, ${more}` });
    const session = terminal(box, node(box.host('await telemetry.ensureConsent();')));
    await session.sees(QUESTION);
    expect(inOneLine(session.screen())).toContain('any coding agent');
    expect(session.screen()).toMatch(/^(.{0,80}\n){1,23}.*$/);
  });

  it('says so when commands are added later, and not where the agent is left out', async () => {
    const box = await agreed({ options: 'events: {}' });
    const session = terminal(box, node(box.host('await telemetry.ensureConsent();', `commands: ['build']`)));
    await session.answers('Send these too?', '\x04');
    await session.done;
    expect(inOneLine(session.screen())).toContain('coding agent');
    expect((await box.telemetry(['on'])).stdout).not.toContain('agent');
  });
});

it('answers the bare name of a field with a command that works', async () => {
  const box = await sandbox({ options: README });
  const { code, stderr } = await box.telemetry(['on', '--except', 'first_run,agent']);
  expect([code, stderr]).toEqual([5, expect.stringContaining('EVENT.FIELD')]);
  const args = stderr
    .split(/Try:\s+acme telemetry/)[1]
    .trim()
    .split(/\s+/);
  expect((await box.json(args)).withheld).toEqual(['command_executed.agent', 'command_failed.agent', 'first_run']);
});
