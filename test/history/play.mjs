// Plays one history, and throws at the first step after which a promise is broken.
import assert from 'node:assert/strict';
import { attempt } from '../../src/platform/attempt.js';
import { keyboard } from './keyboard.mjs';
import { createOracle } from './oracle.mjs';
import { changesScreens, fullScreen, wishOf } from './screens.mjs';
import { createWorld, DATA } from './world.mjs';

const DAY_MS = 86_400_000;
const COUNTERS = `${DATA}/counters.json`;

/** Runs a subcommand. Gives what it printed, or `undefined` if it failed. */
async function command(telemetry, args) {
  let printed = '';
  process.stdout.write = (text) => {
    printed += text;
  };
  return (await telemetry.command(args)) === 0 ? printed : undefined;
}

export async function play({ versions, steps }) {
  const world = createWorld(versions);
  const oracle = createOracle(world);
  const { files } = world;
  Date.now = () => world.now;
  /** True while the user's own no is stored. */
  let saidNo = false;

  /** An anonymous version may take a yes to single events for one to its own summaries, however they are split. */
  function allowSummaries(version) {
    if (!version.summaries) return;
    const { single, daily, epsilon, id } = wishOf(version);
    for (const screen of oracle.screens.filter((earlier) => earlier.single)) {
      const events = Object.entries(screen.events).map(([name, event]) => [name, { ...event, byTarget: true }]);
      oracle.screens.push({ ...screen, single, daily, epsilon, id, events: Object.fromEntries(events) });
    }
  }

  async function sayYes(telemetry, version, args, isLeftOut) {
    const before = [files.read('consent.json'), world.waiting()];
    const text = await command(telemetry, ['on', ...args]);
    if (text === undefined) {
      assert.deepEqual([files.read('consent.json'), world.waiting()], before, 'a choice that failed changed something');
      return;
    }
    saidNo = false;
    const screen = fullScreen(version, text, isLeftOut);
    if (text.includes('Withheld')) oracle.screens = [screen];
    else oracle.screens.push(screen);
  }

  async function sayNo(telemetry, word) {
    const wasStored = await command(telemetry, [word]);
    if (wasStored) oracle.screens = [];
    saidNo = wasStored !== undefined;
    oracle.deleted();
  }

  const actions = {
    capture(telemetry, { event, size }) {
      const mark = world.nextMark();
      if (telemetry.capture(event, { mark, size, target: 'web' }).outcome === 'queued') oracle.queued(mark);
    },
    reach: (telemetry) => telemetry.reach('first'),
    async killedRun(_, { version }) {
      const telemetry = world.process(version);
      const mark = world.nextMark();
      world.timers = [];
      await telemetry.main(() => telemetry.record({ mark }), { argv: ['dev', '--json'] });
      for (const timer of world.timers) attempt(timer);
      if (telemetry.status().active) oracle.noted(mark);
    },
    async offFlag(_, { version }) {
      const telemetry = world.process(version);
      const before = [files.read('consent.json'), world.waiting()];
      await telemetry.main(() => telemetry.capture('built', { mark: world.nextMark() }), { argv: ['--no-telemetry'] });
      assert.deepEqual([files.read('consent.json'), world.waiting()], before, '--no-telemetry stored something');
    },
    skip: (telemetry) => telemetry.ensureConsent({ skipPersistent: true }),
    flush: (telemetry) => telemetry.flush(),
    send: (telemetry) => command(telemetry, ['send']),
    async prompt(telemetry, { answer, version }) {
      Object.assign(keyboard, { answer, notice: undefined });
      const result = await telemetry.ensureConsent();
      const { notice } = keyboard;
      assert.ok(!saidNo || notice === undefined, 'a user who said no was asked again');
      if (result === 'skipped') return;
      saidNo = result === 'declined' && notice.startsWith('With your yes');
      if (result === 'accepted' && notice.startsWith('With your yes')) {
        oracle.screens = [fullScreen(versions[version], notice)];
      } else if (result === 'accepted') {
        oracle.screens.push(...changesScreens(versions[version], notice, oracle.screens));
      }
      keyboard.notice = undefined;
      await world.process(version).ensureConsent();
      assert.equal(keyboard.notice, undefined, 'a question was asked again right after its answer');
    },
    on: (telemetry, { version }) => sayYes(telemetry, versions[version], []),
    except: (telemetry, { version, names }) =>
      sayYes(telemetry, versions[version], ['--except', names.join()], (event, field) =>
        names.includes(`${event}.${field}`),
      ),
    only: (telemetry, { version, names }) =>
      sayYes(
        telemetry,
        versions[version],
        ['--only', [...names, 'built.mark'].join()],
        (event, field) => field !== 'mark' && !names.includes(event) && !names.includes(`${event}.${field}`),
      ),
    local: (telemetry) => sayNo(telemetry, 'local'),
    off: (telemetry) => sayNo(telemetry, 'off'),
    async purge(telemetry) {
      if (await telemetry.purge()) oracle.deleted();
    },
    clock(_, { days }) {
      world.now = Math.max(DAY_MS, world.now + days * DAY_MS);
    },
    server(_, { state }) {
      world.server = state;
    },
    damage(_, { file }) {
      const name = file === 'consent.json' ? file : `${DATA}/${file}`;
      const text = files.read(name);
      if (text === undefined) return;
      // A file of lines has its last line torn, and any other is emptied.
      files.write(name, file.endsWith('.jsonl') ? text.replace(/.{12}\n$/, '\n') : '');
      if (file === 'counts.json') oracle.forgetPeriods();
      if (file === 'ledger.json') oracle.forgetLosses();
    },
  };

  async function take(step) {
    const hadCounters = files.stat(COUNTERS);
    Object.assign(world, { writesLeft: step.writesLeft ?? Infinity, failedWrites: [], removed: [] });
    allowSummaries(versions[step.version]);
    await actions[step.action](world.process(step.version, step.staysOpen), step);
    world.writesLeft = Infinity;
    // A full disk cannot keep a note of what was lost either.
    if (world.failedWrites.some((name) => name.includes('ledger'))) oracle.forgetLosses();
    // The same step may delete the counters and start new ones.
    const lostCounters = world.removed.includes(COUNTERS) || (hadCounters && !files.stat(COUNTERS));
    if (lostCounters) oracle.forgetMilestones();
    oracle.checkWire();
    oracle.checkLosses(() => world.process(0).status());
  }

  for (const step of steps) await take(step);
  if (oracle.screens.length === 0) return;

  // All goes well from here on, so whatever still waits must leave, or be counted as lost.
  world.server = 'up';
  const last = Math.max(
    0,
    versions.findLastIndex(({ summaries }) => summaries),
  );
  await take({ action: 'on', version: last });
  for (const days of [40_000, 40]) {
    await take({ action: 'flush', version: last });
    await take({ action: 'clock', version: last, days });
  }
  await take({ action: 'flush', version: last });
  oracle.checkLosses(() => world.process(last).status(), true);
}
