import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { ASK_AND_CAPTURE, agreed, sandbox, sleep } from '../support/sandbox.js';
import { node, QUESTION, terminal } from '../support/terminal.js';

describe('the prompt', () => {
  it('says what is collected and who gets it, on stderr; a yes sends first_run and what follows', async () => {
    const box = await sandbox({ options: `policyUrl: 'https://example.com/policy'` });
    const session = terminal(box, node(box.host(ASK_AND_CAPTURE), '>out'));
    await session.answers(QUESTION, 'y\r');
    await session.done;
    for (const text of [
      'Time builds',
      box.server.url,
      'Free text (built.note)',
      'acme telemetry off',
      'example.com/policy',
    ]) {
      expect(session.screen().replaceAll('\n', ' ')).toContain(text);
    }
    expect(fs.readFileSync(`${box.cwd}/out`, 'utf8')).toBe('accepted\nqueued\n');
    await expect.poll(() => box.server.accepted.map(({ event }) => event)).toEqual(['first_run', 'built']);
    expect(await box.status()).toMatchObject({ active: true, decidedBy: 'prompt' });
  });

  it('defaults to no, and is not shown again', async () => {
    const box = await sandbox();
    const host = box.host(ASK_AND_CAPTURE);
    const session = terminal(box, `${node(host)}; ${node(host)}`);
    await session.answers(QUESTION, '\r');
    await session.sees('declined\ninactive\nexit=0\nskipped\ninactive\n');
    expect(box.files()).toEqual([box.record]);
    expect(box.server.connections).toBe(0);
  });

  it.each(['y\r', 'y'])('does not take the type-ahead %j for an answer', async (keys) => {
    const box = await sandbox();
    const session = terminal(box, node(box.host(ASK_AND_CAPTURE)));
    session.type(keys);
    await session.answers(QUESTION, '\r');
    await session.sees('declined');
  });

  it('lets Ctrl-C end the host as it would without us, and stores nothing', async () => {
    const box = await sandbox();
    const session = terminal(box, `trap 'echo shell-interrupted' INT; ${node(box.host(ASK_AND_CAPTURE))}`);
    await session.answers(QUESTION, '\x03');
    await session.sees('shell-interrupted\nexit=130');
    expect(session.screen()).not.toContain('skipped');
    expect(fs.readdirSync(box.home)).toEqual([]);
  });

  it("passes Ctrl-C to the host's own handler, once", async () => {
    const box = await sandbox();
    const session = terminal(
      box,
      `trap : INT; ${node(box.host(`process.on('SIGINT', () => console.log('handled')); ${ASK_AND_CAPTURE}`))}`,
    );
    await session.answers(QUESTION, '\x03');
    await session.sees('handled\nskipped\ninactive\nexit=0');
    expect(session.screen().match(/handled/g)).toHaveLength(1);
  });

  it.each([
    ['yes\r', 'accepted'],
    ['\r', 'declined'],
    ['\x04', 'skipped'],
  ])('is a plain line on a dumb terminal, where %j is %s', async (keys, result) => {
    const box = await sandbox();
    const session = terminal(box, `TERM=dumb ${node(box.host(ASK_AND_CAPTURE))}`);
    session.type('y\r');
    await session.answers(QUESTION, keys);
    await session.sees(result);
    await session.sees('exit=0');
    expect(session.raw).not.toContain('\x1b');
  });

  it('takes Ctrl-D for no answer', async () => {
    const box = await sandbox();
    const session = terminal(box, node(box.host(ASK_AND_CAPTURE)));
    await session.answers(QUESTION, '\x04');
    await session.sees('skipped\ninactive\nexit=0');
    expect(box.files()).toEqual([]);
  });

  it('leaves echo, line mode, cursor, stdin and signals as they were', async () => {
    const box = await sandbox();
    const host = box.host(`
      const { execSync } = await import('node:child_process');
      const state = () => execSync('stty -g', { stdio: ['inherit'] }) + process.eventNames().filter((name) => /^SIG(?!WINCH)/.test(String(name)));
      const before = state();
      await telemetry.ensureConsent();
      console.log('same:', before === state());
      process.stdin.once('data', (line) => { console.log('read:', String(line)); process.exit(); });`);
    const session = terminal(box, node(host));
    await session.answers(QUESTION, 'n\r');
    await session.answers('same: true', 'hello\r');
    await session.sees('hello\nread: hello');
    expect(session.raw.lastIndexOf('\x1b[?25l')).toBeLessThanOrEqual(session.raw.lastIndexOf('\x1b[?25h'));
  });

  it('asks once for two calls, and leaves its own time out of a run', async () => {
    const box = await sandbox({ options: `commands: ['build']` });
    const host = box.host(
      `await telemetry.run('build', async () => console.log(await Promise.all([telemetry.ensureConsent(), telemetry.ensureConsent()])));`,
    );
    const session = terminal(box, node(host), { NO_COLOR: '1' });
    await session.sees(QUESTION);
    await sleep(2000);
    session.type('y\r');
    await session.sees("[ 'accepted', 'accepted' ]");
    await expect.poll(() => box.server.named('command_executed')).toHaveLength(1);
    expect(box.server.named('command_executed')[0].properties.duration_ms).toBeLessThan(2000);
    expect(session.raw).not.toMatch(/\x1b\[\d*m/);
  });

  it.each([
    ['y', ['telemetry_opt_out']],
    ['', []],
  ])('can offer to record a decline: %j', async (keys, sent) => {
    const box = await sandbox({ options: 'askToRecordDecline: true' });
    const session = terminal(box, node(box.host(ASK_AND_CAPTURE)));
    await session.answers(QUESTION, 'n\r');
    await session.answers('says you declined? (y/N)', `${keys}\r`);
    await session.sees('declined\ninactive');
    expect(box.server.accepted.map(({ event }) => event)).toEqual(sent);
    expect(box.files()).toEqual([box.record]);
  });
});

describe('consent covers what was shown', () => {
  const NEXT = `delivery: 'manual', events: {
    built: { purpose: 'Time builds', fields: { target: field.oneOf(['web', 'edge']), n: field.boolean(), cached: field.boolean() } },
    deployed: { purpose: 'Count deploys' },
  }`;
  const BOTH = `console.log(await telemetry.ensureConsent(),
    telemetry.capture('built', { target: 'edge', n: true, cached: true }).outcome, telemetry.capture('deployed').outcome);
    await telemetry.flush({ timeoutMs: 20000 });`;

  it('withholds new events, fields and kinds, and lets new members through', async () => {
    const box = await agreed();
    const before = fs.readFileSync(box.record, 'utf8');
    expect(await box.run(BOTH, { options: NEXT, env: { ACME_HEADLESS: '1' } })).toBe('skipped queued inactive');
    const [{ properties }] = box.server.accepted;
    expect([properties.target, properties.n, properties.cached]).toEqual(['edge', undefined, undefined]);
    expect(fs.readFileSync(box.record, 'utf8')).toBe(before);
    box.options = NEXT;
    expect((await box.status()).withheld).toEqual(['built.n', 'built.cached', 'deployed']);
  });

  it.each([
    ['y', 'accepted queued queued', 'skipped queued queued'],
    ['n', 'declined queued inactive', 'skipped queued inactive'],
  ])('asks about the additions alone, and remembers %s', async (key, first, second) => {
    const box = await agreed();
    const { id } = await box.status();
    const host = box.host(BOTH, NEXT);
    const session = terminal(box, `${node(host)}; ${node(host)}`);
    await session.answers('Send these too? Press ? for details. (y/N)', `${key}\r`);
    await session.sees(`${first}\nexit=0\n${second}\nexit=0`);
    expect(session.screen()).toMatch(/Also: n, cached\n.*Count deploys/);
    expect(session.screen()).not.toMatch(/target|Time builds|first_run/);
    expect(box.server.accepted.at(-1).distinct_id).toBe(id);
  });

  it('needs a new yes for another origin, which gets neither the old ID nor the old queue', async () => {
    const box = await agreed({ options: `delivery: 'manual'` });
    await box.run(ASK_AND_CAPTURE);
    const { id } = await box.status();
    box.options += `, destination: posthog({ key: 'phc_test', host: 'http://localhost:${box.server.port}' })`;
    expect(await box.run(`${ASK_AND_CAPTURE} await telemetry.flush();`)).toBe('skipped\ninactive');
    expect(await box.status()).toMatchObject({ reason: 'undecided', enabled: false });
    await box.telemetry(['on']);
    expect(await box.status()).toMatchObject({ active: true, queued: 0, id: expect.not.stringMatching(id) });
    expect(box.server.connections).toBe(0);
  });

  it('withholds an ID from a user who agreed to events without one', async () => {
    const box = await agreed({ options: `identity: 'none'` });
    box.options = `delivery: 'manual'`;
    await box.run(
      `telemetry.capture('built'); telemetry.capture('built'); await telemetry.flush({ timeoutMs: 20000 });`,
    );
    expect(new Set(box.server.accepted.map((event) => event.distinct_id)).size).toBe(2);
    expect(await box.status()).toMatchObject({ id: null, withheld: ['install_id'] });
  });
});
