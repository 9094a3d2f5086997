// Plays one history, and throws at the first step after which a promise is broken.
import assert from 'node:assert/strict';
import { attempt } from '../../src/platform/attempt.js';
import { keyboard } from './keyboard.mjs';
import { createOracle } from './oracle.mjs';
import { changesScreens, fullScreen, wishOf } from './screens.mjs';
import { createWorld, DATA, ROOT } from './world.mjs';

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
  /** True while that is a person's. */
  let personSaidNo = false;
  /** True while the stored yes is an agent's alone. */
  let isAgentsYes = false;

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
    assert.ok(!(personSaidNo && world.env.AI_AGENT), "an agent lifted a person's no");
    isAgentsYes = Boolean(world.env.AI_AGENT) && (isAgentsYes || oracle.screens.length === 0);
    saidNo = false;
    personSaidNo = false;
    const screen = fullScreen(version, text, isLeftOut);
    if (text.includes('Withheld')) oracle.screens = [screen];
    else oracle.screens.push(screen);
  }

  async function sayNo(telemetry, word) {
    const wasStored = await command(telemetry, [word]);
    if (wasStored) oracle.screens = [];
    saidNo = wasStored !== undefined;
    personSaidNo = saidNo && (personSaidNo || (word === 'off' && !world.env.AI_AGENT));
    isAgentsYes = false;
    oracle.deleted();
  }

  /** Lets `asking` put the open question. It gives the result, and the notice if one was shown. */
  async function question({ version, staysOpen, answer }, asking) {
    const before = JSON.parse(files.read('consent.json') || '{}');
    const { result, notice, details } = await asking();
    const isWhole = /^(acme can|A coding agent let acme) send/.test(notice);
    assert.ok(!saidNo || notice === undefined, 'a user who said no was asked again');
    const runs = versions[version].askAfterRuns ?? 0;
    assert.ok(!isWhole || before.enabled || (before.runs ?? 0) >= runs, 'the question came before its run');
    // A process that `askAfterRuns` has let go by is still that run.
    const couldAsk = !world.env.AI_AGENT && world.writesLeft === Infinity && !(staysOpen && runs > 0);
    assert.ok(!(isAgentsYes && couldAsk) || isWhole, "a person was not asked about an agent's yes");
    // As with `off`, a no deletes what waits even if it cannot be stored.
    if (isWhole && [false, 'no'].includes(answer)) oracle.deleted();
    if (result === 'skipped') return;
    saidNo = result === 'declined' && isWhole;
    personSaidNo = saidNo;
    isAgentsYes = result === 'accepted' && Boolean(world.env.AI_AGENT);
    if (saidNo) {
      oracle.screens = [];
    } else if (result === 'accepted' && isWhole) {
      oracle.screens = [fullScreen(versions[version], notice)];
    } else if (result === 'accepted') {
      const told = notice.includes('listed under ?') ? `${notice}\n${details()}` : notice;
      oracle.screens.push(...changesScreens(versions[version], told, oracle.screens));
    }
    let isAskedAgain = false;
    const ask = () => {
      isAskedAgain = true;
    };
    await world.process(version).ensureConsent({ ask, needsTerminal: false });
    assert.ok(!isAskedAgain, 'a question was asked again right after its answer');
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
      await telemetry.main(() => telemetry.record({ mark }), {
        argv: ['dev', '--json', '--watch', '--template=unlisted'],
      });
      for (const timer of world.timers) attempt(timer);
      if (telemetry.status().active) oracle.noted(mark);
    },
    run(telemetry, { fails }) {
      const mark = world.nextMark();
      const error = Object.assign(new Error('x'), { stack: `Error: x\n    at build (${ROOT}/build.js:7:1)` });
      function action() {
        telemetry.record({ mark });
        if (fails) telemetry.describeRun({ outcome: 'failed', error });
      }
      telemetry.run('dev', action, { argv: ['--watch', '--template=vue', '--template=unlisted'] });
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
    prompt: (telemetry, step) =>
      question(step, async () => {
        Object.assign(keyboard, { answer: step.answer, notice: undefined });
        return { result: await telemetry.ensureConsent(), ...keyboard };
      }),
    ask: (telemetry, step) =>
      question(step, async () => {
        const { answer } = step;
        let shown = {};
        function ask({ text }) {
          shown = { notice: text };
          return answer;
        }
        const result = await telemetry.ensureConsent({ ask, needsTerminal: false });
        assert.ok(typeof answer === 'boolean' || result === 'skipped', 'what is no answer was taken for one');
        return { result, ...shown };
      }),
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
    async requestDeletion(telemetry) {
      const ids = JSON.stringify(telemetry.status());
      const { givenUpId } = world;
      if ((await command(telemetry, ['purge', '--request-deletion'])) === undefined) return;
      const requested = world.requests.flat().filter(({ event }) => event === 'deletion_request');
      assert.ok(
        requested.every(({ distinct_id }) => ids.includes(distinct_id)),
        'a request had an ID that status hid',
      );
      assert.ok(!givenUpId || requested.some(({ distinct_id }) => distinct_id === givenUpId), 'an ID was lost unseen');
      oracle.deleted();
    },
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
      if (file === 'consent.json') [personSaidNo, isAgentsYes] = [false, false];
      if (file === 'counts.json') oracle.forgetPeriods();
      if (file === 'ledger.json') oracle.forgetLosses();
    },
  };

  async function take(step) {
    const hadCounters = files.stat(COUNTERS);
    Object.assign(world, { writesLeft: step.writesLeft ?? Infinity, failedWrites: [], removed: [] });
    if (step.underAgent) world.env.AI_AGENT = '1';
    allowSummaries(versions[step.version]);
    const idBefore = world.storedId();
    await actions[step.action](world.process(step.version, step.staysOpen), step);
    delete world.env.AI_AGENT;
    // A run that gives up the ID by itself must keep it for a deletion request. Any other step may end that duty.
    const isPlainRun = ['capture', 'flush', 'reach'].includes(step.action) && world.failedWrites.length === 0;
    if (!isPlainRun) world.givenUpId = undefined;
    else if (idBefore && !world.storedId() && /"id":null/.test(files.read(`${DATA}/identity.json`)))
      world.givenUpId = idBefore;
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
