import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { agreed, FLUSH, sandbox } from '../support/sandbox.js';
import { node, terminal } from '../support/terminal.js';

const DAY = 86_400_000;
const EVENTS = `events: { built: { purpose: 'Time builds', fields: { target: field.oneOf(['web']) } } }`;
const CAPTURE = `telemetry.capture('built', { target: 'web' });`;
const anonymous = (options = '') => `${EVENTS}, anonymous: { ${options} }`;
/** Sets the host's clock to noon on a day, counted from Monday 4 January 2027. */
const on = (box, day) => box.later(Date.UTC(2027, 0, 4 + day, 12) - Date.now());
const summaries = (box) => box.server.named('usage_summary');

async function counting(options = '') {
  const box = await sandbox({ options: anonymous(options) });
  await box.telemetry(['on'], on(box, 2));
  // This delivers the release's first run.
  await box.run(CAPTURE + FLUSH, { options: `delivery: 'manual'`, ...on(box, 2) });
  return box;
}

describe('telemetry send', () => {
  it('closes the open period once, and later counts go to the next', async () => {
    const box = await counting();
    expect(await box.status(on(box, 2))).toMatchObject({ counts: { built: { total: 1 } }, nextSummary: '2027-01-11' });
    expect((await box.telemetry([], on(box, 2))).stdout).toMatch(/built \(1\).*from 2027-01-11/s);

    expect(await box.json(['send'], on(box, 2))).toEqual({ sent: 1, pending: 0, nextSummary: '2027-01-18' });
    expect(summaries(box)).toMatchObject([{ properties: { period_start: '2027-01-04T00:00:00.000Z' } }]);
    await box.run(CAPTURE + CAPTURE, on(box, 3));
    expect((await box.telemetry(['send'], on(box, 3))).stdout).toMatch(
      /^Nothing waits.*has had its summary.*2027-01-18/s,
    );
    expect(await box.json(['send'], on(box, 7))).toMatchObject({ sent: 1 });
    expect(summaries(box).map(({ properties }) => [properties.period_start, properties.counts.built.total])).toEqual([
      ['2027-01-04T00:00:00.000Z', 1],
      ['2027-01-11T00:00:00.000Z', 2],
    ]);
  });

  it('does not use up a period that has no counts', async () => {
    const box = await counting();
    await box.json(['send'], on(box, 8));
    expect(await box.json(['send'], on(box, 8))).toEqual({ sent: 0, pending: 0, nextSummary: '2027-01-18' });
  });

  it('makes one summary when several are typed at once', async () => {
    const box = await counting();
    await Promise.all([1, 2, 3, 4].map(() => box.telemetry(['send'], on(box, 2))));
    expect(new Set(summaries(box).map(({ uuid }) => uuid)).size).toBe(1);
  });

  it('says what failed, keeps it, and does not wait out its own pause', async () => {
    const box = await agreed({ options: `delivery: 'manual'` });
    await box.run(CAPTURE + CAPTURE);
    box.server.answer = () => 503;
    const failed = await box.telemetry(['send']);
    expect(failed).toMatchObject({ code: 4, stderr: expect.stringMatching(/2 could not be.*HTTP 503/s) });
    box.server.answer = () => 200;
    expect(await box.telemetry(['send'])).toMatchObject({ code: 0, stdout: expect.stringContaining('Sent 2 events') });
    await box.run(CAPTURE);
    box.server.answer = () => 400;
    expect(await box.telemetry(['send'])).toMatchObject({ code: 4, stderr: expect.stringContaining('refused 1') });
  });

  it.each([
    ['a switch', [], { DO_NOT_TRACK: '1' }],
    ['the debug variable', [], { ACME_TELEMETRY_DEBUG: '1' }],
    ['local', ['local'], {}],
    ['a no', ['off'], {}],
  ])('sends and changes nothing under %s', async (_, choice, env) => {
    const box = await sandbox({ options: anonymous() });
    await box.telemetry(['on']);
    await box.telemetry(choice);
    await box.run(CAPTURE, { options: `delivery: 'manual'` });
    const before = box.snapshot();
    expect(await box.telemetry(['send'], { env })).toMatchObject({ code: 1, stderr: /^Nothing was sent/ });
    expect([box.snapshot(), box.server.connections]).toEqual([before, 0]);
  });
});

it('sends no noise about an event that has no yes', async () => {
  const box = await counting('epsilon: 0.01');
  box.options += `, commands: ['build']`;
  await box.run(`telemetry.run('build', () => {});`, on(box, 2));
  expect(await box.json(['send'], on(box, 2))).toMatchObject({ sent: 1 });
  expect(JSON.stringify(summaries(box))).not.toContain('command');
});

describe('anonymous.context', () => {
  const ALL = `context: ['patch', 'arch', 'runtime']`;
  const contextOf = ({ properties: { app_version, arch, runtime, runtime_major } }) =>
    [app_version, arch, runtime, runtime_major].filter(Boolean);
  const NODE = ['node', Number.parseInt(process.versions.node, 10)];

  it('is shown, previewed and sent', async () => {
    const box = await sandbox({ options: anonymous(ALL) });
    expect((await box.telemetry(['on'])).stdout).toMatch(/version,\s+runtime,\s+architecture/);
    const [shown] = (await box.json(['preview'])).events;
    await box.telemetry(['send']);
    expect([shown, ...summaries(box)].map(contextOf)).toEqual(Array(2).fill(['1.4.0', process.arch, ...NODE]));
    expect((await box.askfirst(['docs', box.host('')])).stdout).toMatch(/`1\.4\.2`.*`arch`.*`runtime_major`/s);
  });

  it.each([
    ['summaries with a part of it', anonymous(`context: ['arch', 'runtime']`), ['1.4', process.arch, ...NODE]],
    ['single events', EVENTS, ['1.4']],
  ])('is left out after a yes to %s', async (_, earlier, expected) => {
    const box = await agreed({ options: earlier });
    box.options = anonymous(ALL);
    await box.run(CAPTURE);
    expect((await box.status()).withheld).toEqual(expect.arrayContaining(['usage_summary.patch']));
    await box.telemetry(['send']);
    expect(summaries(box).map(contextOf)).toEqual([expected]);
  });

  it.each([
    ['y', ['1.4', process.arch, ...NODE]],
    ['n', ['1.4', ...NODE]],
  ])('is asked for once, and the answer %s holds', async (answer, expected) => {
    const box = await agreed({ options: anonymous(`context: ['runtime']`) });
    box.options = anonymous(`context: ['runtime', 'arch']`);
    const host = box.host(`console.log(await telemetry.ensureConsent()); ${CAPTURE}`);
    const session = terminal(box, node(host));
    await session.answers('y/N', `${answer}\r`);
    await session.sees('exit=0');
    expect(session.screen()).toContain('also has the architecture');
    const again = terminal(box, node(host));
    await again.sees('exit=0');
    expect(again.screen()).not.toContain('architecture');
    await box.telemetry(['send']);
    expect(summaries(box).map(contextOf)).toEqual([expected]);
  });

  it('can be left out by name, which deletes a summary that waits with it', async () => {
    const box = await counting(ALL);
    box.server.answer = () => 503;
    await box.telemetry(['send'], on(box, 2));
    expect(await box.json(['on', '--except', 'usage_summary.arch'], on(box, 2))).toMatchObject({ queued: 0, lost: 1 });
    box.server.answer = () => 200;
    await box.run(CAPTURE, on(box, 8));
    await box.telemetry(['send'], on(box, 8));
    expect(summaries(box).map(contextOf)).toEqual([['1.4.0', ...NODE]]);
  });

  it('shows in askfirst docs --check as needing a new yes', async () => {
    const box = await sandbox();
    const page = box.write('page.md', (await box.askfirst(['docs', box.host('', anonymous())])).stdout);
    const { stderr } = await box.askfirst(['docs', box.host('', anonymous(ALL)), '--check', page]);
    expect(stderr).toMatch(/asked again.*architecture/s);
  });

  it('throws for a name that it does not know', async () => {
    const box = await sandbox({ options: anonymous(`context: ['hostname']`) });
    expect((await box.exec(box.host(''))).stderr).toContain('context must be a list with any of runtime, arch, patch');
  });
});

describe.each([
  [
    'an OTLP record',
    (url) => `otlp({ url: '${url}' })`,
    ({ scopeLogs: [{ logRecords }] }) => ({
      time: new Date(Number(logRecords[0].timeUnixNano) / 1e6).toISOString(),
      ...Object.fromEntries(logRecords[0].attributes.map(({ key, value }) => [key, value.stringValue])),
    }),
  ],
  [
    "PostHog's event",
    (url) => `posthog({ key: 'k', host: '${url}' })`,
    ({ timestamp, properties }) => ({ time: timestamp, ...properties }),
  ],
])('%s', (_, destination, flatten) => {
  it("of a summary has the day that it leaves, and its period's start as a property", async () => {
    const box = await sandbox();
    box.options = `${anonymous()}, destination: ${destination(box.server.url)}`;
    await box.telemetry(['on'], on(box, 2));
    await box.telemetry(['send'], on(box, 12));
    expect(box.server.accepted.map(flatten)).toMatchObject([
      { time: '2027-01-16T00:00:00.000Z', period_start: '2027-01-04T00:00:00.000Z' },
    ]);
    expect((await box.telemetry(['history', '--plain'])).stdout).toContain('week of 2027-01-04');
  });

  it('of an event is dated like that only once it has waited for nearly a week', async () => {
    const box = await sandbox();
    box.options = `delivery: 'manual', destination: ${destination(box.server.url)}`;
    await box.telemetry(['on']);
    await box.run(CAPTURE, box.later(5 * DAY));
    await box.run(FLUSH, box.later(8 * DAY));
    const [late, recent] = box.server.accepted.map(flatten);
    expect(Date.parse(late.time) % DAY).toBe(0);
    expect(Date.parse(late.time) - Date.parse(late['askfirst.captured_at'])).toBeGreaterThan(7 * DAY - 60_000);
    expect(recent).not.toHaveProperty(['askfirst.captured_at']);
  });
});

it.each([
  ['x', (key, url) => `posthog({ key: ' ${key}', host: '${url}' })`],
  ['s', (key, url) => `posthog({ key: '${key}', host: '${url}' })`],
  ['x', (key, url) => `otlp({ url: '${url}', headers: { authorization: 'Bearer ${key}' } })`],
])('is inert with a secret key of the kind ph%s, and says why without repeating it', async (kind, destination) => {
  const box = await sandbox();
  box.options = `destination: ${destination(['ph', kind, '_', 'MadeUp0123'].join(''), box.server.url)}`;
  await box.run(`await telemetry.enable(); ${CAPTURE} ${FLUSH}`);
  const outputs = [
    await box.telemetry([]),
    await box.telemetry(['--json']),
    await box.askfirst(['docs', box.host('')]),
  ];
  for (const { stdout, stderr } of outputs) {
    expect(stdout + stderr).toMatch(/secret.key/);
    expect(stdout + stderr).not.toContain('MadeUp');
  }
  expect([box.server.connections, fs.existsSync(box.data)]).toEqual([0, false]);
});
