import { describe, expect, it } from 'vitest';
import { reasonFor, stepFor } from '../../src/consent/machine.js';
import { offVariable } from '../../src/consent/switches.js';
import { isSet } from '../../src/platform/variables.js';

const YES = { decided: true, enabled: true };
const AT_A_TERMINAL = { stdinIsTerminal: true, stderrIsTerminal: true, storable: true };

describe('the reason', () => {
  it('is the first switch that holds, whatever was decided', () => {
    const switches = {
      noDestination: true,
      doNotTrack: true,
      ci: true,
      flag: true,
      variable: 'ACME_TELEMETRY',
      markerFile: '/x',
    };
    const reasons = Object.keys(switches).map((name) => {
      const reason = reasonFor(YES, switches);
      delete switches[name];
      return reason;
    });
    expect(reasons).toEqual(['no_destination', 'do_not_track', 'ci', 'flag', 'env', 'marker_file']);
  });

  it('follows the decision when no switch holds', () => {
    expect(reasonFor({ decided: false, enabled: false }, {})).toBe('undecided');
    expect(reasonFor({ decided: true, enabled: false }, {})).toBe('declined');
    expect(reasonFor(YES, {})).toBe('active');
  });

  it('lets a yes count in CI where the host allows it, and nothing else', () => {
    expect(reasonFor(YES, { ci: true, ciAllowed: true })).toBe('active');
    expect(reasonFor({ decided: false, enabled: false }, { ci: true, ciAllowed: true })).toBe('undecided');
  });
});

describe('asking', () => {
  it.each([
    ['ask', {}, {}],
    ['skip', { noDestination: true }, { skipPersistent: true }],
    ['lapsing_skip', {}, { skipPersistent: true, skipTransient: true }],
    ['lasting_skip', {}, { headless: true, automated: true }],
    ['lasting_skip', { doNotTrack: true, markerFile: '/x' }, {}],
    ['lasting_skip', { ci: true, ciAllowed: true }, {}],
    ['lasting_skip', { variable: 'ACME_TELEMETRY' }, {}],
    ['skip', {}, { skipTransient: true, stdinIsTerminal: false }],
    ['skip', { markerFile: '/x' }, { stdinIsTerminal: false }],
    ['skip', {}, { automated: true, stdinIsTerminal: false }],
    ['skip', {}, { stderrIsTerminal: false }],
    ['skip', {}, { backgroundJob: true }],
    ['lapsing_skip', {}, { stdinIsTerminal: false }],
    ['lapsing_skip', {}, { stdinIsTerminal: false, stderrIsTerminal: false }],
    ['lasting_skip', { doNotTrack: true }, { skipPersistent: true, stdinIsTerminal: false }],
    ['skip', { flag: true, variable: 'ACME_TELEMETRY' }, { stdinIsTerminal: false }],
    ['skip', {}, { storable: false }],
  ])('is %s with %j and %j', (step, switches, occasion) => {
    expect(stepFor(true, switches, { ...AT_A_TERMINAL, ...occasion })).toBe(step);
  });

  it('does nothing once decided', () => {
    expect(stepFor(false, { ci: true }, AT_A_TERMINAL)).toBe('skip');
  });
});

describe('variables', () => {
  it.each(['0', 'FALSE', 'Off', '" false "', "'no'", 'never'])('ACME_TELEMETRY=%s is off', (value) => {
    expect(offVariable({ ACME_TELEMETRY: value }, 'ACME')).toBe('ACME_TELEMETRY');
  });
  it.each(['', '1', 'TRUE', ' yes ', '"on"'])('ACME_TELEMETRY=%s is no switch', (value) => {
    expect(offVariable({ ACME_TELEMETRY: value }, 'ACME')).toBeUndefined();
  });
  it('reads DO_NOT_TRACK and _DISABLED as set unless they spell no', () => {
    expect(['1', 'true', 'please', '', '0', '"Off"', undefined].map(isSet)).toEqual([
      true,
      true,
      true,
      false,
      false,
      false,
      false,
    ]);
    expect(offVariable({ ACME_TELEMETRY: '1', ACME_TELEMETRY_DISABLED: 'x' }, 'ACME')).toBe('ACME_TELEMETRY_DISABLED');
  });
});
