import { expect, it } from 'vitest';
import { field } from '../../src/index.js';
import { createTestTelemetry } from '../../src/testing/index.js';
import { sandbox } from '../support/sandbox.js';

const OPTIONS = {
  name: 'acme',
  version: '1.0.0',
  events: { built: { purpose: 'Time builds', sample: 0.5, fields: { ok: field.boolean(), note: field.text() } } },
};

it.each([
  [{}, { ok: true }, []],
  [{ consent: 'declined' }, {}, [{ outcome: 'inactive' }]],
  [{ consent: 'undecided' }, {}, [{ outcome: 'inactive' }]],
  [{ machine: { env: { DO_NOT_TRACK: '1' } } }, {}, [{ outcome: 'inactive' }]],
  [{ sampling: 'drop' }, {}, [{ outcome: 'sampled_out' }]],
  [{ sampling: () => 0.49 }, {}, []],
  [{}, { ok: 1 }, [{ outcome: 'invalid', reason: expect.stringContaining('ok') }]],
  [{ machine: { username: 'tquill' } }, { note: 'by tquill' }, [{ violation: { rule: 'blocked_value' } }]],
])('with %o and %o drops %o', (circumstances, values, dropped) => {
  const telemetry = createTestTelemetry(OPTIONS, circumstances);
  telemetry.capture('built', values);
  expect(telemetry.dropped).toMatchObject(dropped);
  expect(telemetry.sent).toHaveLength(1 - dropped.length);
});

it('takes its time from the clock', () => {
  const telemetry = createTestTelemetry(OPTIONS, { clock: () => Date.UTC(2030, 0, 2, 3, 4, 59) });
  telemetry.capture('built');
  expect(telemetry.sent[0].timestamp).toBe('2030-01-02T03:04:00.000Z');
});

it("works from the host's instance under node:test in CI, and touches no file or network", async () => {
  const box = await sandbox();
  const body = `const { createTestTelemetry } = await import('askfirst/testing');
    const { test } = await import('node:test');
    test('one event', async (t) => {
      const tested = createTestTelemetry(telemetry, { consent: 'undecided' });
      await tested.enable();
      tested.capture('built', { target: 'web' });
      await tested.flush();
      t.diagnostic(tested.sent.map(({ event }) => event).join());
    });`;
  expect(await box.run(body, { env: { CI: 'true', DO_NOT_TRACK: '1' } })).toContain('first_run,built');
  expect([box.files(), box.server.connections]).toEqual([[], 0]);
});

it('leaves no listener on the process', () => {
  const before = process.listenerCount('exit');
  createTestTelemetry({ ...OPTIONS, counters: { calls: ['read'] } }).count('calls', 'read');
  expect(process.listenerCount('exit')).toBe(before);
});
