// Plays one history, and throws at the first step after which a promise is broken.
import assert from 'node:assert/strict';
import { readHistory } from '../../src/store/history.js';
import { closeOpenFile, isPostponed, postpone, segmentsOf } from '../../src/store/queue.js';
import { keyboard } from './keyboard.mjs';
import { createOracle } from './oracle.mjs';
import { addsNothing, changesScreens, fullScreen, wishOf } from './screens.mjs';
import { createWorld, DATA, ROOT, RULES } from './world.mjs';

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

/**
 * The user's side of one state folder: what they have said there, and the steps that they can take.
 * `otherPlayer` gives the same for the other folder.
 */
function createPlayer(world, versions, folder, otherPlayer) {
  const oracle = createOracle(world, folder);
  const { files } = folder;
  const isDefault = folder === world.folders[0];
  const defaultRecord = () => world.folders[0].files.read('consent.json');
  const isPersons = () => !world.env.AI_AGENT || world.onTerminal;
  /** True while a no holds here, so that the user must not be asked. */
  let saidNo = false;
  /** While a person's refusal holds here: `all` or `part`. */
  let personRefused;
  /** True while what holds here is a refusal in the default folder. */
  let followsDefault = false;
  /** True while the stored yes is an agent's alone. */
  let isAgentsYes = false;

  /** Nothing that was agreed or captured here counts any more. */
  function endYes() {
    oracle.screens = [];
    isAgentsYes = false;
    oracle.deleted();
  }

  /** What a refusal in the other folder does here. One in the default folder must leave this folder's IDs erasable. */
  function overruled(byPerson) {
    followsDefault = !isDefault && (followsDefault || !personRefused);
    saidNo = true;
    if (byPerson || personRefused) personRefused = 'all';
    if (isDefault) oracle.forgetIds();
    endYes();
  }

  /** A whole yes in the default folder, or the loss of its record, ends the duty not to ask here. */
  function defaultRefusalEnded() {
    saidNo = false;
    if (followsDefault) personRefused = undefined;
  }

  /** A refusal that failed may have been stored in the default folder, and then it holds in both. */
  function refusalFailed(defaultBefore) {
    if (defaultRecord() === defaultBefore) return false;
    for (const player of [otherPlayer(), self]) player.endYes();
    for (const player of [otherPlayer(), self]) player.oracle.forgetIds();
    return true;
  }

  /** The IDs that a command here must show, or ask to have erased. */
  const erasable = () => [...oracle.erasable.keys(), ...(isDefault ? [] : otherPlayer().oracle.erasable.keys())];

  function purged() {
    for (const { oracle: each } of isDefault ? [self] : [self, otherPlayer()]) {
      each.forgetIds();
      each.deleted();
    }
  }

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
    const stored = () => [files.read('consent.json'), folder.waiting()];
    const [before, defaultBefore] = [stored(), defaultRecord()];
    const text = await command(telemetry, ['on', ...args]);
    if (text === undefined) {
      if (!isDefault && args.length > 0) refusalFailed(defaultBefore);
      assert.deepEqual(stored(), before, 'a choice that failed changed something');
      return;
    }
    const screen = fullScreen(version, text, isLeftOut);
    const isPartial = text.includes('Withheld');
    if (world.env.AI_AGENT && personRefused) {
      assert.ok(personRefused === 'part' && addsNothing(screen, oracle.screens), "an agent lifted a person's refusal");
    }
    isAgentsYes = Boolean(world.env.AI_AGENT) && (isAgentsYes || oracle.screens.length === 0);
    saidNo = false;
    followsDefault = false;
    if (isPartial && isPersons()) personRefused = 'part';
    else if (!world.env.AI_AGENT) personRefused = undefined;
    if (isPartial) otherPlayer().overruled(isPersons());
    else if (isDefault) otherPlayer().defaultRefusalEnded();
    if (isPartial) oracle.screens = [screen];
    else oracle.screens.push(screen);
    if (String(args).includes('install_id') || (!folder.storedId() && text.includes('Your ID'))) oracle.forgetIds();
  }

  function refusedAll(byPerson) {
    saidNo = true;
    followsDefault &&= !byPerson;
    if (byPerson || personRefused) personRefused = 'all';
    oracle.forgetIds();
    endYes();
    otherPlayer().overruled(byPerson);
  }

  async function sayNo(telemetry, word) {
    const [ids, defaultBefore] = [erasable(), defaultRecord()];
    const text = await command(telemetry, [word]);
    if (text !== undefined) {
      assert.ok(
        ids.every((id) => text.includes(id)),
        'an ID was deleted unseen',
      );
      return refusedAll(isPersons());
    }
    // A no that cannot be stored still deletes what waits.
    refusalFailed(defaultBefore);
    oracle.forgetIds();
    endYes();
  }

  /** Lets `asking` put the open question. It gives the result, and the notice if one was shown. */
  async function question({ version, staysOpen, answer }, asking) {
    const before = JSON.parse(files.read('consent.json') || '{}');
    const defaultBefore = defaultRecord();
    const { result, notice, details } = await asking();
    const isWhole = /^(acme can|A coding agent let acme) send/.test(notice);
    assert.ok(!saidNo || notice === undefined, 'a user who said no was asked again');
    const runs = versions[version].askAfterRuns ?? 0;
    assert.ok(!isWhole || before.enabled || (before.runs ?? 0) >= runs, 'the question came before its run');
    // A process that `askAfterRuns` has let go by is still that run.
    const couldAsk = !world.env.AI_AGENT && world.writesLeft === Infinity && !(staysOpen && runs > 0);
    assert.ok(!(isAgentsYes && couldAsk) || isWhole, "a person was not asked about an agent's yes");
    const isAgentsTurn = isWhole && Boolean(world.env.AI_AGENT);
    assert.ok(!(isAgentsTurn && personRefused), "an agent was asked about a person's refusal");
    if (result === 'skipped') {
      // As with `off`, a no deletes what waits even if it cannot be stored.
      if (isWhole && [false, 'no'].includes(answer) && !refusalFailed(defaultBefore)) {
        oracle.forgetIds();
        endYes();
      }
      return;
    }
    isAgentsYes = result === 'accepted' && Boolean(world.env.AI_AGENT);
    if (result === 'declined' && isWhole) {
      refusedAll(true);
    } else if (result === 'accepted' && isWhole) {
      oracle.screens = [fullScreen(versions[version], notice)];
      personRefused = undefined;
      if (isDefault) otherPlayer().defaultRefusalEnded();
    } else if (result === 'accepted') {
      const told = notice.includes('listed under ?') ? `${notice}\n${details()}` : notice;
      oracle.screens.push(...changesScreens(versions[version], told, oracle.screens));
    }
    let isAskedAgain = false;
    const ask = () => {
      isAskedAgain = true;
    };
    await folder.process(version).ensureConsent({ ask, needsTerminal: false });
    assert.ok(!isAskedAgain, 'a question was asked again right after its answer');
  }

  /** Runs `deliver`, and checks that the history lists all that the server has accepted meanwhile. */
  async function listsAllSent(deliver) {
    const before = folder.requests.length;
    await deliver();
    const listed = readHistory(files).map(({ sent }) => sent?.uuid);
    const accepted = world.server === 'up' ? folder.requests.slice(before).flat() : [];
    assert.ok(
      accepted.every(({ uuid }) => listed.includes(uuid)),
      'an event left that the history does not list',
    );
  }

  const actions = {
    capture(telemetry, { event, size }) {
      const mark = world.nextMark();
      if (telemetry.capture(event, { mark, size, rules: RULES, target: 'web' }).outcome === 'queued')
        oracle.queued(mark);
    },
    reach: (telemetry) => telemetry.reach('first'),
    async killedRun(_, { version }) {
      const telemetry = folder.process(version);
      const mark = world.nextMark();
      await telemetry.main(() => telemetry.record({ mark }), {
        argv: ['dev', '--json', '--watch', '--template=unlisted'],
      });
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
      const telemetry = folder.process(version);
      const before = [files.read('consent.json'), folder.waiting()];
      await telemetry.main(() => telemetry.capture('built', { mark: world.nextMark() }), { argv: ['--no-telemetry'] });
      assert.deepEqual([files.read('consent.json'), folder.waiting()], before, '--no-telemetry stored something');
    },
    skip: (telemetry) => telemetry.ensureConsent({ skipPersistent: true }),
    flush: (telemetry) => listsAllSent(() => telemetry.flush()),
    send: (telemetry) => listsAllSent(() => command(telemetry, ['send'])),
    // What the sender does with the queue when a receiver asks for all of it later.
    postpone() {
      closeOpenFile(files, world.now);
      for (const segment of segmentsOf(files).filter((each) => !isPostponed(each))) {
        postpone(files, segment, files.read(segment), true);
        files.remove(segment);
      }
    },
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
        (event, field) =>
          event !== 'usage_summary' &&
          field !== 'mark' &&
          !names.includes(event) &&
          !names.includes(`${event}.${field}`),
      ),
    local: (telemetry) => sayNo(telemetry, 'local'),
    off: (telemetry) => sayNo(telemetry, 'off'),
    async requestDeletion(telemetry) {
      const [shown, ids] = [JSON.stringify(telemetry.status()), erasable()];
      if ((await command(telemetry, ['purge', '--request-deletion'])) === undefined) return;
      const requested = folder.requests
        .flat()
        .flatMap(({ event, distinct_id }) => (event === 'deletion_request' ? distinct_id : []));
      assert.ok(
        requested.every((id) => shown.includes(id)),
        'a request had an ID that status hid',
      );
      assert.ok(
        ids.every((id) => requested.includes(id)),
        'a deletion request left out an ID',
      );
      purged();
    },
    async purge(telemetry) {
      if (await telemetry.purge()) purged();
    },
    clone() {
      for (const each of world.folders) each.clone();
      for (const player of [self, otherPlayer()]) {
        player.oracle.forgetIds();
        player.endYes();
      }
    },
    clock(_, { days }) {
      world.now = Math.max(DAY_MS, world.now + days * DAY_MS);
      const keptMs = Math.min(...versions.map(({ retentionDays = 365 }) => retentionDays)) * DAY_MS;
      for (const { oracle: each } of [self, otherPlayer()]) each.followClock(keptMs);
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
      if (['consent.json', 'identity.json'].includes(file)) oracle.forgetIds();
      if (file === 'consent.json') isAgentsYes = false;
      // The default folder's record may have held a refusal, so its loss ends the yes in the other.
      if (file === 'consent.json' && isDefault) otherPlayer().endYes();
      if (file === 'counts.json') oracle.forgetPeriods();
      if (file === 'ledger.json') oracle.forgetLosses();
    },
  };

  /** Checks the promises after a step in either folder. */
  function check(hadCounters) {
    // A full disk cannot keep a note of what was lost, or of an ID that is given up.
    if (world.failedWrites.some((name) => name.includes('ledger'))) oracle.forgetLosses();
    if (world.failedWrites.some((name) => name.includes('former-ids'))) oracle.forgetIds();
    // The same step may delete the counters and start new ones.
    const wereRemoved = world.removed.some(([from, name]) => from === files && name === COUNTERS);
    if (wereRemoved || (hadCounters && !files.stat(COUNTERS))) oracle.forgetMilestones();
    oracle.checkWire();
    oracle.checkLosses(() => folder.process(0).status());
  }

  async function take(step) {
    const hadCounters = files.stat(COUNTERS);
    const { writesLeft = Infinity, onTerminal = true, inContainer = false } = step;
    const release = `1.${step.version}.0`;
    Object.assign(world, { writesLeft, onTerminal, inContainer, release, failedWrites: [], removed: [] });
    if (step.underAgent) world.env.AI_AGENT = '1';
    allowSummaries(versions[step.version]);
    await actions[step.action](folder.process(step.version, step.staysOpen), step);
    delete world.env.AI_AGENT;
    world.writesLeft = Infinity;
    check(hadCounters);
  }

  /** All goes well from here on, so whatever still waits must leave, or be counted as lost. */
  async function finish() {
    if (oracle.screens.length === 0) return;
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
    oracle.checkLosses(() => folder.process(last).status(), true);
  }

  const self = { oracle, take, finish, endYes, overruled, defaultRefusalEnded };
  return self;
}

export async function play({ versions, steps, usualFolder, hasTwoFolders }) {
  const world = createWorld(versions);
  Date.now = () => world.now;
  const players = world.folders.map((folder, at) => createPlayer(world, versions, folder, () => players[1 - at]));
  for (const step of steps) await players[hasTwoFolders && step.elsewhere ? 1 - usualFolder : usualFolder].take(step);
  for (const player of players) await player.finish();
}
