import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { ASK_AND_CAPTURE, agreed, CAPTURE, FLUSH, sandbox } from '../support/sandbox.js';
import { node, QUESTION, terminal } from '../support/terminal.js';

async function unasked(box, line, env?) {
  const session = terminal(box, line, env);
  await session.done;
  expect(session.screen()).toContain('skipped\ninactive');
  expect(session.screen()).not.toContain(QUESTION);
}

describe('in a terminal', () => {
  it.each([
    { CI: 'true' },
    { GITHUB_ACTIONS: 'true', CI: 'false' },
    { DO_NOT_TRACK: '1' },
    { ACME_HEADLESS: '1' },
    { ACME_TELEMETRY: 'Off' },
  ])('%j stores a no without asking', async (env) => {
    const box = await sandbox();
    await unasked(box, node(box.host(ASK_AND_CAPTURE)), env);
    expect(await box.status()).toMatchObject({ reason: 'declined', decidedBy: 'skip' });
  });

  it.each([
    { COMP_LINE: 'acme b' },
    { GIT_INDEX_FILE: '.git/index' },
    { npm_lifecycle_event: 'postinstall' },
    { CLAUDECODE: '1', CLAUDE_CODE_CHILD_SESSION: '1' },
    { ANTIGRAVITY_AGENT: '1' },
    { AGENT: 'amp' },
    { CURSOR_EXTENSION_HOST_ROLE: 'agent-exec' },
  ])('%j asks nothing and stores nothing', async (env) => {
    const box = await sandbox();
    await unasked(box, node(box.host(ASK_AND_CAPTURE)), env);
    expect(fs.readdirSync(box.home)).toEqual([]);
  });

  it('asks a person in an editor that sets CLAUDECODE, which without a terminal is an agent', async () => {
    const box = await sandbox();
    await box.run(ASK_AND_CAPTURE, { env: { CLAUDECODE: '1' } });
    expect(box.files()).toEqual([]);
    await terminal(box, node(box.host(ASK_AND_CAPTURE)), { CLAUDECODE: '1', AGENT: 'ssh' }).sees(QUESTION);
  });

  it('stores nothing when stderr is captured, or in a background job', async () => {
    const box = await sandbox();
    const host = box.host(ASK_AND_CAPTURE);
    await unasked(box, node(host, '2>log'));
    await unasked(box, `set -m; ${process.execPath} ${host} & wait; sleep 0.1`);
    expect(box.files()).toEqual([]);
    expect(fs.readFileSync(path.join(box.cwd, 'log'), 'utf8')).toBe('');
  });

  it('stores nothing in a real git hook, and asks on the next real run', async () => {
    const box = await sandbox();
    const host = box.host(ASK_AND_CAPTURE);
    await box.exec('git', ['init', '-q']);
    fs.mkdirSync(path.join(box.cwd, '.git/hooks'), { recursive: true });
    fs.writeFileSync(path.join(box.cwd, '.git/hooks/pre-commit'), `#!/bin/sh\n${process.execPath} ${host}\nexit 1\n`, {
      mode: 0o755,
    });
    await unasked(box, 'git -c user.name=x -c user.email=x@example.com commit --allow-empty -m x; sleep 0.1');
    expect(box.files()).toEqual([]);
    await terminal(box, node(host)).sees(QUESTION);
  });

  it('keeps stdout pure JSON for a transient skip', async () => {
    const box = await sandbox();
    const session = terminal(
      box,
      node(box.host(`await telemetry.ensureConsent({ skipTransient: true }); console.log('{}');`), '| cat'),
    );
    await session.done;
    expect(session.screen()).toBe('{}\nexit=0\n');
    expect(box.files()).toEqual([]);
  });

  it('takes a piped y for no answer, and leaves it to the host', async () => {
    const box = await sandbox();
    const host = box.host(`${ASK_AND_CAPTURE} process.stdin.pipe(process.stdout);`);
    await terminal(box, `printf 'y\\nmore\\n' | ${node(host)}`).sees('skipped\ninactive\ny\nmore\nexit=0');
    expect(await box.status()).toMatchObject({ reason: 'declined', decidedBy: 'skip' });
  });
});

describe('switches', () => {
  it.each([
    [{ ACME_TELEMETRY: '0' }, 'env'],
    [{ ACME_TELEMETRY: 'FALSE' }, 'env'],
    [{ ACME_TELEMETRY: '" false "' }, 'env'],
    [{ ACME_TELEMETRY_DISABLED: '1' }, 'env'],
    [{ DO_NOT_TRACK: 'yes' }, 'do_not_track'],
    [{ GITLAB_CI: 'true' }, 'ci'],
    [{ DO_NOT_TRACK: '0', CI: '0', BUILD_ID: '7' }, 'active'],
  ])('%j gives %s, and keeps the yes', async (env, reason) => {
    const box = await agreed({ options: `delivery: 'manual'` });
    expect(await box.run(ASK_AND_CAPTURE, { env })).toBe(`skipped\n${reason === 'active' ? 'queued' : 'inactive'}`);
    expect(await box.status({ env })).toMatchObject({ reason, enabled: true });
  });

  it.each(['cwd', 'root', 'home'])('a marker file in %s stops what is already queued too', async (place) => {
    const box = await agreed({ options: `delivery: 'manual'` });
    await box.run(CAPTURE);
    fs.writeFileSync(path.join(box[place], '.do-not-track'), '');
    expect(await box.run(CAPTURE + FLUSH)).toBe('inactive\n{"sent":0,"pending":1}');
    expect(await box.status()).toMatchObject({ reason: 'marker_file', cause: path.join(box[place], '.do-not-track') });
  });

  it('sees the marker file of a folder that the host moves into', async () => {
    const box = await agreed({ options: `delivery: 'manual'` });
    fs.mkdirSync(path.join(box.cwd, 'project'));
    fs.writeFileSync(path.join(box.cwd, 'project/.do-not-track'), '');
    expect(await box.run(`${CAPTURE} process.chdir('project'); ${CAPTURE}`)).toBe('queued\ninactive');
  });

  it('sees a variable that the host sets later', async () => {
    const box = await agreed({ options: `delivery: 'manual'` });
    expect(await box.run(`${CAPTURE} process.env.DO_NOT_TRACK = '1'; ${CAPTURE}`)).toBe('queued\ninactive');
  });

  it("counts a stored yes in CI only under ci: 'allow', and no variable says yes", async () => {
    const box = await sandbox({ options: `ci: 'allow', delivery: 'manual'` });
    expect(await box.run(CAPTURE, { env: { CI: '1', ACME_TELEMETRY: '1' } })).toBe('inactive');
    await box.agree();
    expect(await box.run(CAPTURE, { env: { CI: '1' } })).toBe('queued');
  });

  it('is inert in a build with no key', async () => {
    const box = await sandbox({ options: `destination: posthog({ key: undefined, host: 'https://127.0.0.1' })` });
    expect(await box.run(ASK_AND_CAPTURE)).toBe('skipped\ninactive');
    expect((await box.telemetry(['on'])).code).toBe(1);
    expect((await box.status()).reason).toBe('no_destination');
    expect(box.files()).toEqual([]);
  });
});
