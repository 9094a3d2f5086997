import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { root } from '../support/packed.mjs';
import { sandbox } from '../support/sandbox.js';
import { startServe } from '../support/serving.mjs';
import { node, terminal } from '../support/terminal.js';

const WRITTEN = Date.UTC(2026, 11, 21, 12);
const OPTIONS = `destination: { name: 'fixture', send: (events) => sent.push(...events) }, delivery: 'manual',
  counters: { calls: ['read'] }, milestones: ['first']`;

it('opens a state folder of format version 1 whole', async () => {
  const box = await sandbox({ options: OPTIONS });
  fs.cpSync(path.join(root, 'fixtures/state-v1'), box.state, { recursive: true });
  const { id } = JSON.parse(fs.readFileSync(path.join(box.data, 'identity.json'), 'utf8'));
  const body = `globalThis.sent = []; const [status, history] = [telemetry.status(), telemetry.history()];
    await telemetry.flush({ timeoutMs: 20000 }); console.log(JSON.stringify({ status, history, sent }));`;
  expect(JSON.parse(await box.run(body, box.later(WRITTEN + 25 * 3_600_000 - Date.now())))).toMatchObject({
    status: { active: true, id, queued: 2, rejected: 1, lost: 0, withheld: [], problems: [] },
    history: [{ event: 'first_run', distinct_id: id }],
    sent: [
      { event: 'built', distinct_id: id, properties: { n: 1, note: 'größer' } },
      { event: 'built', properties: { n: 2 } },
      { event: 'heartbeat', properties: { calls_read: '100_1k', milestones: ['first'] } },
    ],
  });
});

const declaring = (max = 9, more = '') => `${OPTIONS}, retentionDays: 30,
  collectedBy: { name: 'Acme', contact: 'example.com/privacy' }, events: {
    built: { purpose: 'Time builds', fields: { target: field.oneOf(['web', 'node']), n: field.integer({ min: 0, max: ${max} }) } },
    crashed: { purpose: 'Find crashes' }, ${more}
  }`;
const ANONYMOUS = `${declaring()}, anonymous: {}`;

/** Runs a host in a terminal, where it would hang at a question, `days` after the folder was made. */
async function open(name, options, days) {
  const box = await sandbox({ options });
  fs.cpSync(path.join(root, 'fixtures', name), box.state, { recursive: true });
  const body = `globalThis.sent = []; const [status, history] = [telemetry.status(), telemetry.history()];
    const consent = await telemetry.ensureConsent(); await telemetry.flush({ timeoutMs: 20000 });
    const seen = { status, history, consent, sent, after: telemetry.status(), kept: telemetry.history() };
    process.getBuiltinModule('fs').writeFileSync('seen', JSON.stringify(seen));`;
  await terminal(box, node(box.host(body)), box.later(WRITTEN + days * 864e5 - Date.now()).env).sees('exit=0');
  const seen = JSON.parse(fs.readFileSync(path.join(box.cwd, 'seen'), 'utf8'));
  const { id, withheld } = seen.status;
  expect(seen).toMatchObject({ consent: 'skipped', after: { id, withheld, lost: 0, problems: [] } });
  return seen;
}

const HEARTBEAT = { event: 'heartbeat', properties: { calls_read: '100_1k', milestones: ['first'] } };

describe('a folder that d5bcea9 made', () => {
  it.each([
    ['whole', declaring(), [], ['built', 'crashed']],
    ['partial', declaring(), ['built.n', 'crashed'], ['built']],
    ['refused', declaring(999, `scanned: { purpose: 'Count scans' }`), ['built.n', 'scanned'], ['built', 'crashed']],
  ])('opens whole, and asks nothing, after a yes that was %s', async (name, options, withheld, events) => {
    const seen = await open(`state-v1-terms/${name}`, options, 1.1);
    const distinct_id = seen.status.id;
    expect(seen).toMatchObject({
      status: { active: true, id: expect.any(String), withheld, queued: events.length },
      history: [{ event: 'first_run', distinct_id }],
      sent: [...events.map((event) => ({ event, distinct_id })), HEARTBEAT],
    });
  });

  it('stays local, with its history and counters', async () => {
    expect(await open('state-v1-terms/local', declaring(), 1.1)).toMatchObject({
      status: { reason: 'local' },
      kept: [{ event: 'built' }, { event: 'crashed' }, HEARTBEAT],
      sent: [],
    });
  });

  it('sends its open counts after their week', async () => {
    expect(await open('state-v1-terms/open-counts', ANONYMOUS, 7)).toMatchObject({
      history: [{ timestamp: '2026-12-14T00:00:00.000Z' }],
      sent: [
        {
          timestamp: '2026-12-21T00:00:00.000Z',
          properties: {
            app_version: '1.4',
            first_in_month: false,
            counts: { built: { total: 2 }, crashed: { total: 2 } },
          },
        },
      ],
    });
  });

  it('sends its pending summary as it was made', async () => {
    const totals = path.join(root, 'fixtures/state-v1-terms/pending-summary/askfirst-data/counts.json');
    const { sent } = await open('state-v1-terms/pending-summary', ANONYMOUS, 7);
    expect(sent).toMatchObject([
      JSON.parse(fs.readFileSync(totals, 'utf8')).pending,
      { timestamp: '2026-12-21T00:00:00.000Z', properties: { counts: { built: { total: 1 } } } },
    ]);
  });
});

describe('a folder that 8f67a4e made, with the note of a killed run', () => {
  const options = `${declaring()}, commands: ['build'], failures: { flags: false }`;
  const KILLED = { event: 'command_failed', properties: { command: 'build', outcome: 'cancelled' } };

  it.each([
    ['whole', [], ['built', 'crashed']],
    ['partial', ['built.n', 'crashed'], ['built']],
  ])('opens whole, and asks nothing, after a yes that was %s', async (name, withheld, events) => {
    const { status, history, sent } = await open(`state-v1-answers/${name}`, options, 1.1);
    expect(status).toMatchObject({ active: true, id: expect.any(String), withheld, queued: events.length });
    expect(history).toMatchObject([{ event: 'first_run', distinct_id: status.id }]);
    expect(sent.toSorted((a, b) => a.event.localeCompare(b.event))).toMatchObject(
      [...events.map((event) => ({ event })), KILLED, HEARTBEAT].toSorted((a, b) => a.event.localeCompare(b.event)),
    );
    expect(new Set(sent.map(({ distinct_id }) => distinct_id))).toEqual(new Set([status.id]));
  });

  it('sends its counts after their week', async () => {
    const { sent } = await open('state-v1-answers/counts', `${options}, anonymous: {}`, 7);
    const counts = { built: { total: 1 }, crashed: { total: 1 }, 'command_failed:build': { total: 1 } };
    expect(sent).toMatchObject([{ timestamp: '2026-12-21T00:00:00.000Z', properties: { counts } }]);
  });
});

describe('a folder that dffb54b made', () => {
  const options = `${declaring()}, commands: ['build'], failures: { flags: false }`;

  it.each([
    ['whole', [], ['built', 'crashed']],
    ['partial', ['built.n', 'crashed'], ['built']],
  ])('opens whole, and asks nothing, after a yes that was %s', async (name, withheld, events) => {
    const seen = await open(`state-v1-persons/${name}`, options, 1.1);
    const distinct_id = seen.status.id;
    expect(seen).toMatchObject({
      status: { active: true, id: expect.any(String), withheld, queued: events.length },
      history: [{ event: 'first_run', distinct_id }],
      sent: [...events.map((event) => ({ event, distinct_id })), HEARTBEAT],
    });
  });

  it.each([
    ['no', { status: { reason: 'declined' }, kept: [] }],
    ['local', { status: { reason: 'local' }, kept: [{ event: 'built' }, { event: 'crashed' }, HEARTBEAT] }],
  ])('keeps its %s', async (name, expected) => {
    expect(await open(`state-v1-persons/${name}`, options, 1.1)).toMatchObject({ ...expected, sent: [] });
  });

  it('keeps its former ID, and sends its counts after their week', async () => {
    const formerIds = [
      JSON.parse(
        fs.readFileSync(path.join(root, 'fixtures/state-v1-persons/former-id/askfirst-data/former-id.json'), 'utf8'),
      ).id,
    ];
    expect(await open('state-v1-persons/former-id', `${options}, anonymous: {}`, 7)).toMatchObject({
      after: { formerIds },
      sent: [
        {
          timestamp: '2026-12-21T00:00:00.000Z',
          properties: { counts: { built: { total: 1 }, crashed: { total: 1 } } },
        },
      ],
    });
  });

  it("still asks a person about an agent's yes", async () => {
    const box = await sandbox({ options });
    fs.cpSync(path.join(root, 'fixtures/state-v1-persons/agents'), box.state, { recursive: true });
    await terminal(box, node(box.host('await telemetry.ensureConsent();'))).sees('A coding agent let acme send');
  });
});

it("opens a folder that 8f67a4e's receiver filled", async () => {
  const box = await sandbox();
  const data = path.join(box.root, 'events');
  fs.cpSync(path.join(root, 'fixtures/receiver-v1-served'), data, { recursive: true });
  const receiver = await startServe(box, [box.host('')], { data });
  expect(receiver.stored()).toHaveLength(4);
  const { input } = JSON.parse((await box.askfirst(['report', data, '--json'])).stdout);
  expect(input).toMatchObject({ events: 3, summaries: 1, skipped: 0 });
  const erased = await box.askfirst(['erase', receiver.stored()[0].distinct_id, '--data', data]);
  expect(erased.stdout).toContain('Erased 3 events');
});
