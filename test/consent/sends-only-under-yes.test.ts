import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { createSwitchReader } from '../../src/consent/switches.js';
import { realEffects } from '../../src/engine/effects.js';
import { createEngine } from '../../src/engine/engine.js';
import { settingsOf } from '../../src/engine/settings.js';
import { telemetryOf } from '../../src/host/telemetry.js';
import { field } from '../../src/index.js';
import { project } from '../support/sandbox.js';

const keyboard = vi.hoisted(() => ({ answer: 'no', present: false }));
vi.mock('../../src/terminal/keyboard.js', () => ({ askTerminal: async () => keyboard.answer }));

/** Two instances on one real folder, standing for two processes. */
function system(folder) {
  const env = {};
  const sent = [];
  const instance = () => {
    const settings = settingsOf({
      name: 'acme',
      version: '1.0.0',
      delivery: 'manual',
      destination: { name: 'test', send: (events) => sent.push(...events) },
      events: { step: { purpose: 'Test', fields: { n: field.integer({ min: 0, max: 999 }) } } },
    });
    const sources = { env, cwd: () => undefined, markerFiles: () => [] };
    const effects = {
      ...realEffects(settings, {
        root: folder,
        dryRun: false,
        ...sources,
        switches: createSwitchReader('ACME', {}, sources),
      }),
      defaultFiles: undefined,
      isChildOfHost: () => false,
      caller: () => ({ stdinIsTerminal: keyboard.present, stderrIsTerminal: keyboard.present }),
    };
    return telemetryOf(settings, {
      env,
      startEngine: (host) => createEngine(settings, effects, host),
      isOff: () => false,
    });
  };
  return { env, sent, folder, hosts: [instance(), instance()] };
}

const command = (label, run) =>
  fc.nat(1).map((who) => ({
    check: () => true,
    run: (model, real) => run(model, real.hosts[who], real),
    toString: () => `${label}@${who}`,
  }));

const COMMANDS = [
  command('transient skip', async (model, host) => {
    await host.ensureConsent({ skipTransient: true });
    model.decided ||= model.switched;
  }),
  command('persistent skip', async (model, host) => {
    await host.ensureConsent({ skipPersistent: true });
    model.decided = true;
  }),
  command('yes', async (model, host) => {
    expect(await host.enable()).toBe(true);
    Object.assign(model, { decided: true, yes: true });
  }),
  command('no', async (model, host) => {
    expect(await host.disable()).toBe(true);
    Object.assign(model, { decided: true, yes: false });
    model.owed = [];
  }),
  command('purge', async (model, host) => {
    expect(await host.purge()).toBe(true);
    model.owed = [];
  }),
  command('switch', async (model, _, real) => {
    model.switched = !model.switched;
    real.env.ACME_TELEMETRY = model.switched ? '0' : '1';
  }),
  command('capture', async (model, host) => {
    const { outcome } = host.capture('step', { n: ++model.n });
    // An instance that has seen "off" stays off until it looks again, so only this direction holds.
    if (!model.yes || model.switched) expect(outcome).toBe('inactive');
    if (outcome === 'queued') model.owed.push(model.n);
  }),
  command('look and capture', async (model, host) => {
    expect(host.active).toBe(model.yes && !model.switched);
    expect(host.capture('step', { n: ++model.n }).outcome).toBe(host.active ? 'queued' : 'inactive');
    if (host.active) model.owed.push(model.n);
  }),
  command('flush', async (model, host, real) => {
    await host.flush({ timeoutMs: 20_000 });
    const sent = real.sent.splice(0);
    if (!model.yes || model.switched) expect(sent).toEqual([]);
    else
      expect(sent.filter(({ event }) => event === 'step').map(({ properties }) => properties.n)).toEqual(
        model.owed.splice(0),
      );
    if (!model.yes)
      expect(fs.existsSync(real.folder) ? fs.readdirSync(real.folder) : []).toEqual(
        model.decided ? ['consent.json'] : [],
      );
  }),
];

/** The prompt itself, with only the keyboard replaced. */
const answer = (yes) =>
  command(`answer ${yes}`, async (model, host) => {
    Object.assign(keyboard, { answer: yes ? 'yes' : 'no', present: true });
    const result = await host.ensureConsent();
    keyboard.present = false;
    expect(result).toBe(model.decided || model.switched ? 'skipped' : yes ? 'accepted' : 'declined');
    Object.assign(model, { decided: true, yes: model.yes || result === 'accepted' });
  });

it('sends exactly what was captured under a yes that still stands, in any order of events', async () => {
  vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  await fc.assert(
    fc.asyncProperty(
      fc.commands([...COMMANDS, answer(true), answer(false)], { maxCommands: 40, size: 'max' }),
      async (commands) => {
        const folder = path.join(fs.mkdtempSync(path.join(project, 'model-')), 'state');
        const model = { decided: false, yes: false, switched: false, owed: [], n: 0 };
        await fc.asyncModelRun(() => ({ model, real: system(folder) }), commands);
      },
    ),
    { numRuns: 120 },
  );
});
