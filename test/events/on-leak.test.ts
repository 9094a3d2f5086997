import fc from 'fast-check';
import { expect, it } from 'vitest';
import { createTelemetry, field } from '../../src/index.js';
import { createTestTelemetry } from '../../src/testing/index.js';
import { agreed } from '../support/sandbox.js';

const LEAK = 'cannot open /home/example/notes.txt';
const omit = (options = {}) => field.text({ onLeak: 'omit', ...options });

function capture(fields, values) {
  const drops = [];
  const events = { failed: { purpose: 'Find faults', fields: { step: field.oneOf(['read']), ...fields } } };
  const telemetry = createTestTelemetry({ name: 'acme', version: '1.0.0', events, onDrop: (drop) => drops.push(drop) });
  const { outcome } = telemetry.capture('failed', { step: 'read', ...values });
  return { outcome, drops, sent: telemetry.sent[0]?.properties, rejected: telemetry.status().rejected };
}

it.each([
  ['an ordinary leak', omit(), LEAK],
  ['a strict one', omit(), 'getaddrinfo ENOTFOUND buildbox'],
  ['one beyond the cut', omit({ maxLength: 6 }), LEAK],
  ['one in a list', field.listOf(omit()), ['fine', LEAK]],
  ['text too large to scan', omit(), 'a '.repeat(40_000)],
])('sends the event without a field that holds %s, and tells onDrop', (_, note, value) => {
  const { outcome, drops, sent, rejected } = capture({ note, other: omit() }, { note: value, other: 'fine' });
  expect([outcome, rejected, sent.step, sent.other, 'note' in sent]).toEqual(['queued', 0, 'read', 'fine', false]);
  expect(drops).toMatchObject([{ event: 'failed', outcome: 'rejected', field: 'note', violation: {} }]);
  expect(JSON.stringify(drops)).not.toMatch(/notes\.txt|buildbox/);
});

it('sends nothing that leaks, and keeps the event exactly if all its leaks may be omitted', () => {
  const plan = fc.array(fc.tuple(fc.constantFrom('omit', 'reject', undefined), fc.boolean()), { maxLength: 4 });
  const holds = (texts) => {
    const named = (make) => Object.fromEntries(texts.map((text, at) => [`text${at}`, make(text)]));
    const fields = named(([onLeak]) => field.text({ onLeak }));
    const values = named(([, leaks]) => (leaks ? LEAK : 'fine'));
    const { outcome, drops, sent = {} } = capture(fields, values);
    const leaking = texts.filter(([, leaks]) => leaks);
    const isKept = leaking.every(([onLeak]) => onLeak === 'omit');
    expect([outcome, drops.length]).toEqual(isKept ? ['queued', leaking.length] : ['rejected', 1]);
    const left = Object.keys(sent).filter((name) => name in values);
    expect(left.map((name) => sent[name])).toEqual(Array(isKept ? texts.length - leaking.length : 0).fill('fine'));
  };
  fc.assert(fc.property(plan, holds), { numRuns: 60 });
});

it('takes only reject or omit', () => {
  const events = { failed: { purpose: 'Find faults', fields: { note: field.text({ onLeak: 'redact' }) } } };
  expect(() => createTelemetry({ name: 'acme', version: '1.0.0', events })).toThrow(/"note" needs reject or omit/);
});

it('needs no new yes, and leaves the text neither on disk nor on the wire', async () => {
  const box = await agreed();
  box.options = `events: { built: { purpose: 'Time builds', fields: { target: field.oneOf(['web']), note: field.text({ onLeak: 'omit' }) } } }`;
  await box.run(`telemetry.capture('built', { target: 'web', note: '${LEAK}' }); await telemetry.flush();`);
  await expect.poll(() => box.server.accepted).toMatchObject([{ properties: { target: 'web' } }]);
  expect(JSON.stringify([box.server.accepted, box.snapshot()])).not.toContain('notes.txt');
  expect((await box.status()).withheld).toEqual([]);
});
