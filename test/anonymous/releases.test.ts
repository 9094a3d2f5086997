// What leaves for each release of a tool, from real processes.
import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { released } from '../support/released.js';
import { FLUSH, KEEP_DETAILS, sandbox } from '../support/sandbox.js';
import { node, QUESTION, terminal } from '../support/terminal.js';

const TOOL = `anonymous: true, delivery: 'manual', events: {}, commands: ['build'], flags: ['watch'], milestones: ['first']`;
const RUN = `telemetry.run('build', () => {}, { argv: ['--watch'] });`;
const FAIL = `telemetry.run('build', () => telemetry.describeRun({ outcome: 'failed' }));`;
/** Sets the host's clock to noon on a day, counted from Monday 4 January 2027. */
const on = (box, day) => box.later(Date.UTC(2027, 0, 4 + day, 12) - Date.now());
const runAs = (box, version, day, body) => box.run(body, { options: `version: '${version}'`, ...on(box, day) });
const propertiesOf = (box, event) => box.server.named(event).map(({ properties }) => properties);
const totalsOf = ({ counts }) => Object.fromEntries(Object.entries(counts).map(([key, { total }]) => [key, total]));

async function agreedOnMonday(version = '1.4.0', options = TOOL) {
  const box = await sandbox({ options });
  await runAs(box, version, 0, 'await telemetry.enable();');
  return box;
}

it("gives each release its own summary, and the install's to the busiest", async () => {
  const box = await agreedOnMonday('1.4.1');
  await runAs(box, '1.4.1', 0, `${FAIL} telemetry.reach('first');`);
  await runAs(box, '1.4.1', 1, FAIL);
  await runAs(box, '1.4.0', 2, RUN.repeat(8));
  await runAs(box, '2.0.0', 7, KEEP_DETAILS + FLUSH);
  const [main, other, ...rest] = propertiesOf(box, 'usage_summary');
  expect([main, other, rest]).toMatchObject([
    { app_version: '1.4.0', first_in_month: true, counts: { heartbeat: { fields: { milestones: { first: 4 } } } } },
    { app_version: '1.4.1', first_in_month: false, another_release: true },
    [],
  ]);
  expect(totalsOf(main)).toMatchObject({ 'command_executed:build': 8, first_run: 1 });
  expect(totalsOf(other)['command_failed:build']).toBe(2);
  expect(JSON.stringify(main)).not.toMatch(/another_release|command_failed/);
  expect(JSON.stringify(other)).not.toMatch(/first_run|milestones|command_executed/);
  expect(box.server.requests.map(({ events }) => events.length)).toEqual([1, 1, 1, 1]);
  expect((await box.status()).lost).toBe(0);
});

describe("a release's first run", () => {
  it('leaves at once with the counts of that run alone, once for a release and once in a day', async () => {
    const box = await agreedOnMonday();
    await runAs(box, '1.4.0', 0, KEEP_DETAILS + RUN + FAIL + FLUSH);
    await runAs(box, '1.4.1', 0, RUN + FLUSH);
    for (const version of ['1.4.0', '1.4.1']) await runAs(box, version, 1, RUN + FLUSH);
    await runAs(box, '1.4.2', 1, FAIL + FLUSH);
    expect(box.server.accepted).toMatchObject([
      {
        event: 'release_first_run',
        timestamp: '2027-01-04T00:00:00.000Z',
        properties: {
          app_version: '1.4.0',
          newcomer: true,
          counts: { 'command_executed:build': { total: 1, fields: { flags: { watch: 4 } } } },
        },
      },
      { timestamp: '2027-01-05T00:00:00.000Z', properties: { app_version: '1.4.2', newcomer: false } },
    ]);
    const runsIn = (properties) => Object.keys(properties.counts).filter((key) => key.startsWith('command'));
    expect(propertiesOf(box, 'release_first_run').map(runsIn)).toEqual([
      ['command_executed:build'],
      ['command_failed:build'],
    ]);
    expect(new Set(box.server.accepted.map(({ distinct_id }) => distinct_id)).size).toBe(2);
    expect((await box.status(on(box, 1))).counts['command_executed:build'].total).toBe(4);
    expect((await box.telemetry(['history', '--plain'])).stdout).toContain(
      'day of 2027-01-04  release_first_run\n  command_executed:build, once',
    );
  });

  it('is one of several that run at once', async () => {
    const box = await agreedOnMonday();
    await Promise.all([1, 2, 3, 4].map(() => runAs(box, '1.4.0', 0, RUN)));
    await runAs(box, '1.4.0', 0, FLUSH);
    expect(box.server.accepted).toHaveLength(1);
  });

  it('is sent under its own release by the run that finds that it died', async () => {
    const box = await agreedOnMonday();
    const dying = box.host(`telemetry.run('build', () => process.kill(process.pid, 'SIGKILL'));`, `version: '1.5.0'`);
    await box.exec(dying, [], on(box, 1));
    await runAs(box, '1.4.0', 1, RUN + FLUSH);
    expect(propertiesOf(box, 'release_first_run')).toMatchObject([
      { app_version: '1.5.0', counts: { 'command_failed:build': { fields: { outcome: { cancelled: 1 } } } } },
    ]);
  });

  it.each(['background', 'inline'])('is the whole process of a tool without commands, by %s delivery', async (mode) => {
    const events = `events: { asked: { purpose: 'x' }, created: { purpose: 'x' } }`;
    const box = await sandbox({ options: `anonymous: true, delivery: '${mode}', ${events}` });
    await box.telemetry(['on']);
    await box.run(`telemetry.capture('asked'); await null; telemetry.capture('created'); process.exit();`);
    // A loaded machine can use up the deadline of inline delivery.
    if (mode === 'inline') await box.run(FLUSH);
    await expect.poll(() => box.server.accepted.length).toBeGreaterThan(0);
    expect(totalsOf(box.server.accepted[0].properties)).toEqual({ asked: 1, created: 1 });
  });

  it('can be left out by name, and is in the preview unless it is', async () => {
    const box = await sandbox({ options: TOOL });
    const previewed = async () => (await box.json(['preview'])).events.map(({ event }) => event);
    expect(await previewed()).toContain('release_first_run');
    expect((await box.telemetry(['on', '--except', 'release_first_run'])).stdout).toMatch(/Sent +Weekly counts: /);
    await box.run(RUN + FLUSH);
    expect([box.server.accepted, await previewed()]).toEqual([[], ['usage_summary', 'telemetry_opt_out']]);
  });
});

describe('after a yes to askfirst 0.1', () => {
  const EARLIER = `anonymous: true, delivery: 'manual', events: {}, commands: ['build'], flags: ['watch'], failures: { flags: false }`;

  async function upgraded() {
    const box = await sandbox({ options: EARLIER });
    const earlier = released(box, 'dffb54b');
    await box.exec(earlier.host(`await telemetry.enable(); ${RUN.repeat(2)}`), [], on(box, 0));
    return { box, earlier };
  }

  it('the open counts arrive whole, nothing new leaves, and the other versions count as evicted', async () => {
    const { box } = await upgraded();
    await runAs(box, '1.5.0', 1, RUN.repeat(4) + FLUSH);
    await runAs(box, '1.5.0', 7, RUN.repeat(2) + FLUSH);
    await runAs(box, '1.5.1', 8, RUN.repeat(2) + FLUSH);
    await runAs(box, '1.6.0', 9, RUN.repeat(3) + FLUSH);
    await runAs(box, '1.6.0', 14, KEEP_DETAILS + FLUSH);
    const sent = box.server.accepted.map(({ properties }) => properties);
    expect(sent).toMatchObject([
      { app_version: '1.4', counts: { 'command_executed:build': { total: 2, fields: { flags: { watch: 2 } } } } },
      { app_version: '1.5', details: 0.25, counts: { 'command_executed:build': { total: 4 } } },
    ]);
    expect([sent[0].details, JSON.stringify(sent)]).toEqual([undefined, expect.not.stringMatching(/runtime|another/)]);
    expect(await box.status()).toMatchObject({
      evicted: 7,
      withheld: ['usage_summary.patch', 'usage_summary.runtime', 'usage_summary.another_release', 'release_first_run'],
    });
  });

  it('one question names all that is new, and after a yes nothing is lost', async () => {
    const { box } = await upgraded();
    const host = box.host(`console.log(await telemetry.ensureConsent()); ${RUN.repeat(4)}`, `version: '1.5.2'`);
    const session = terminal(box, node(host), on(box, 1).env);
    await session.answers('Send these too?', 'y\r');
    await session.sees('accepted\nexit=0');
    expect(session.screen().replace(/\s+/g, ' ')).toMatch(
      /whole version.*One summary in four has the runtime.*its own summary.*first run are sent at once/,
    );
    await runAs(box, '1.5.2', 7, FLUSH);
    expect(box.server.accepted.map(({ properties }) => properties)).toMatchObject([
      { app_version: '1.5.2', newcomer: false },
      { app_version: '1.5.2', counts: { 'command_executed:build': { total: 4 }, first_run: { total: 1 } } },
      { app_version: '1.4.0', another_release: true, counts: { 'command_executed:build': { total: 2 } } },
    ]);
    expect((await box.status()).lost).toBe(0);
  });

  it.each(['', `flags: []`, `commands: undefined, flags: undefined, failures: undefined`])(
    'a new user is asked in no more lines than before, with %j',
    async (more) => {
      const { box, earlier } = await upgraded();
      const lines = [];
      for (const { host } of [earlier, box]) {
        fs.rmSync(box.state, { recursive: true, force: true });
        const session = terminal(box, node(host('await telemetry.ensureConsent();', more)));
        await session.answers(QUESTION, 'n\r');
        await session.sees('exit=0');
        lines.push(session.screen().split(QUESTION)[0].split('\n').length);
      }
      expect(lines[1]).toBeLessThanOrEqual(lines[0]);
    },
  );
});
