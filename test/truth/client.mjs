// Plays a person's runs through the real client, on a machine in memory. Each run is a process of its own.
import path from 'node:path';
import { createSwitchReader } from '../../src/consent/switches.js';
import { realEffects } from '../../src/engine/effects.js';
import { createEngine } from '../../src/engine/engine.js';
import { settingsOf } from '../../src/engine/settings.js';
import { classify } from '../../src/environment/kind.js';
import { telemetryOf } from '../../src/host/telemetry.js';
import { field } from '../../src/index.js';
import { NO_MACHINE } from '../../src/scan/event.js';
import { DATA } from '../../src/store/folder.js';
import { memoryDelivery } from '../../src/testing/memory-delivery.js';
import { memoryFiles } from '../../src/testing/memory-files.js';
import { DAY_MS, optionsOf, START } from './tool.mjs';

const SCRIPTS = {
  npm: '/usr/lib/node_modules/acme/cli.js',
  pnpm: '/opt/pnpm/global/acme/cli.js',
  brew: '/opt/Cellar/acme/cli.js',
};
const EXIT_CODES = { succeeds: 0, throws: 1, finds: 1, interrupted: 130 };

/** The checked settings of one release. */
export function settingsFor(tool, version) {
  return settingsOf({ ...optionsOf(tool, field, version), destination: { name: 'server', send() {} } });
}

/** The names for `--except` of every field that tells flags. */
function flagFieldsIn({ catalog }) {
  const names = [...catalog].flatMap(([event, { fields }]) => Object.keys(fields).map((name) => `${event}.${name}`));
  return names.filter((name) => name.includes('.flag'));
}

/** Calls `action` while `process` has these properties, from which the client reads its context. */
async function withProcess(properties, action) {
  const before = Object.keys(properties).map((name) => [name, Object.getOwnPropertyDescriptor(process, name)]);
  for (const [name, value] of Object.entries(properties)) Object.defineProperty(process, name, { value });
  try {
    return await action();
  } finally {
    for (const [name, descriptor] of before) Object.defineProperty(process, name, descriptor);
  }
}

/** What the tool's own code does in a run. */
function work(telemetry, person, run, clock) {
  if (run.readsConfig) telemetry.capture('configured', { options: person.options });
  const pass = () => {
    clock.elapsed += run.ms;
  };
  if (run.command === 'build' && run.how === 'succeeds') {
    telemetry.task('bundle', pass);
    telemetry.capture('built', { target: run.target, cached: run.cached, took: run.ms });
  } else {
    pass();
  }
  if (run.how === 'throws') throw Object.assign(new Error('It went wrong.'), { code: run.code });
}

function copyOf(files) {
  const copy = memoryFiles();
  for (const folder of ['', DATA].filter((name) => files.stat(name))) {
    copy.makeFolder(folder);
    for (const name of files.list(folder).map((file) => path.posix.join(folder, file)))
      copy.write(name, files.read(name));
  }
  return copy;
}

/**
 * Gives a function that makes a person's machine. Its `play` takes runs, the first of which begins with the yes, and
 * resolves to the events that left in them. Its `copy` gives a machine that goes on from the same state.
 */
export function createClient(tool, dice) {
  const releases = new Map();
  function releaseNamed(version) {
    if (!releases.has(version)) {
      const settings = settingsFor(tool, version);
      const effects = realEffects(settings, { root: '(memory)', barred: 'no_permission', dryRun: false });
      releases.set(version, { settings, effects });
    }
    return releases.get(version);
  }

  return function machineOf(person, files = memoryFiles(), processesSoFar = 0) {
    const sent = [];
    let processes = processesSoFar;

    /** Starts a process. `exit` ends it in order, and one that is dropped without that has died. */
    function start({ day, version, byAgent }) {
      // Homebrew's formula passes the name of the tag.
      const { settings, effects: real } = releaseNamed(person.installedBy === 'brew' ? `v${version}` : version);
      const name = `${++processes}-0`;
      const clock = { now: START + (day + 0.25) * DAY_MS + processes * 1000, elapsed: 0 };
      const env = byAgent ? { CLAUDECODE: '1' } : {};
      const sources = { env, cwd: () => undefined, markerFiles: () => [] };
      const surroundings = { env, platform: person.os, ci: false, containerFiles: person.inContainer };
      const listeners = new Set();
      const effects = {
        ...real,
        ...sources,
        switches: createSwitchReader('ACME', {}, sources),
        barred: undefined,
        files,
        defaultFiles: undefined,
        machine: NO_MACHINE,
        now: () => clock.now,
        elapsed: () => clock.elapsed,
        later: () => () => {},
        random: dice.drawDetail ?? dice.random,
        secureRandom: dice.random,
        uuid: dice.uuid,
        script: () => SCRIPTS[person.installedBy],
        isChildOfHost: () => false,
        containerExitsWithHost: () => false,
        processes: { ownName: () => name, isAlive: (other) => other === name },
        processEnd: {
          listen(listener) {
            listeners.add(listener);
            return () => listeners.delete(listener);
          },
          listenLast() {},
        },
        environment: () => classify({ ...surroundings, terminal: !byAgent }),
        caller: () => ({ automated: byAgent, stdinIsTerminal: !byAgent, stderrIsTerminal: !byAgent }),
        createDelivery: (plan) => memoryDelivery(plan, sent),
      };
      const startEngine = (host) => createEngine(settings, effects, host);
      function exit(exitCode) {
        for (const listener of [...listeners].reverse()) listener({ exitCode, ranOutOfWork: true });
      }
      return { telemetry: telemetryOf(settings, { env, startEngine, isOff: () => false }), clock, exit };
    }

    async function sayYes(firstRun) {
      const { telemetry } = start({ ...firstRun, day: person.joinsOn, byAgent: false });
      const names = person.withholds === 'flags' ? flagFieldsIn(settingsFor(tool)) : [person.withholds];
      const isStored = person.withholds
        ? (await telemetry.command(['on', '--except', names.join()])) === 0
        : await telemetry.enable();
      if (!isStored) throw new Error(`The yes of person ${person.number} was not stored.`);
    }

    async function playOne(run) {
      const { telemetry, clock, exit } = start(run);
      const flags = run.flags.map((flag) => (flag === 'format' ? `--format=${run.format}` : `--${flag}`));
      const argv = [...run.command.split(' '), ...flags];
      await telemetry.main(() => work(telemetry, person, run, clock), { argv }).catch(() => {});
      if (run.how !== 'dies') exit(EXIT_CODES[run.how]);
    }

    return {
      async play(runs) {
        for (const run of runs) {
          const system = { platform: person.os, arch: person.arch, versions: { node: `${run.node}.0.0` } };
          if (processes === 0) await withProcess(system, () => sayYes(run));
          await withProcess(system, () => playOne(run));
        }
        return sent.splice(0);
      },
      copy: () => machineOf(person, copyOf(files), processes),
    };
  };
}
