// The tool's own version can hold a name, as that of a fork or a branch does.
import { expect, it } from 'vitest';
import { createTestTelemetry } from '../../src/testing/index.js';

const DAY = 864e5;

it.each([
  ['1.4.0-someone-fabrikam.3', '1.4.0-other'],
  ['1.4.0-rc.1.fabrikam', '1.4.0-other'],
  ['1.4.fabrikam', '1.4-other'],
  ['fabrikam_build', 'other'],
  ['1.4.0-rc.2+fabrikam', '1.4.0-rc.2'],
  ['v1.4', '1.4'],
  ['v1.4.0-rc.1', '1.4.0-rc.1'],
  ['2026-05-01', '2026-05-01'],
])('sends the version %s as %s, in events and in summaries', async (version, expected) => {
  for (const anonymous of [false, { context: ['patch'] }]) {
    let now = Date.UTC(2027, 0, 6);
    const options = { name: 'acme', version, anonymous, events: { built: { purpose: 'x' } } };
    const telemetry = createTestTelemetry(options, { clock: () => now });
    telemetry.capture('built');
    now += 7 * DAY;
    await telemetry.flush();
    expect(new Set(telemetry.sent.map(({ properties }) => properties.app_version))).toEqual(new Set([expected]));
  }
});
