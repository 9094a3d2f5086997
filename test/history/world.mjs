// A machine in memory: its two state folders, clock, keyboard and server, and the processes of a tool on it.
import { createSwitchReader } from '../../src/consent/switches.js';
import { realEffects } from '../../src/engine/effects.js';
import { createEngine } from '../../src/engine/engine.js';
import { settingsOf } from '../../src/engine/settings.js';
import { telemetryOf } from '../../src/host/telemetry.js';
import { field } from '../../src/index.js';
import { NO_MACHINE } from '../../src/scan/event.js';
import { memoryFiles } from '../../src/testing/memory-files.js';
import { tellsWhere } from './screens.mjs';
import { MAX_STEPS } from './steps.mjs';

export const DATA = 'askfirst-data';
export const ROOT = '/opt/acme';

/** Each capture carries a mark of its own, by which it is known in a summary too. */
const MARKS = Array.from({ length: MAX_STEPS }, (_, at) => `mark_${String.fromCharCode(97 + (at % 26), 97 + at / 26)}`);

export const RULES = Array.from({ length: 30 }, (_, at) => `rule_${at}`);

function eventOf({ purpose, maxSize, maxRules, rules, hasTarget, byTarget }) {
  const fields = {
    mark: field.oneOf(MARKS),
    size: field.integer({ min: 0, max: maxSize }),
    rules: field.listOf(field.oneOf(RULES.slice(0, rules)), { max: maxRules }),
  };
  if (!hasTarget) return { purpose, fields };
  return { purpose, fields: { ...fields, target: field.oneOf(['web']) }, by: byTarget ? 'target' : undefined };
}

function settingsFor(version, number, send) {
  return settingsOf({
    name: 'acme',
    version: `1.${number}.0`,
    delivery: 'manual',
    destination: { name: 'server', send },
    collectedBy: { name: version.collector, contact: 'example.com' },
    retentionDays: version.retentionDays,
    anonymous: version.summaries && { ...version.summaries, context: version.context },
    identity: version.hasId ? { rotateDays: version.rotateDays } : 'none',
    milestones: version.hasMilestone ? ['first'] : undefined,
    ...(version.hasRuns && {
      commands: ['dev'],
      flags: ['watch'],
      longRunning: version.isLongRunning ? ['--watch'] : undefined,
      flagValues: version.hasFlagValues ? { template: ['vue'] } : undefined,
      failures: {
        flags: version.failures.includes('flags') ? undefined : false,
        stack: tellsWhere(version) ? { root: ROOT } : undefined,
      },
    }),
    askAgainDays: version.askAgainDays,
    askAfterRuns: version.askAfterRuns,
    events: {
      built: eventOf(version.built),
      ...(version.scanned && { scanned: eventOf(version.scanned) }),
      ...(version.hasRuns && { command_executed: { fields: { mark: field.oneOf(MARKS) } } }),
    },
  });
}

/** Files that refuse to grow once `world.writesLeft` is used up, and that note what is removed. */
function fillingDisk(files, world) {
  const limited =
    (write) =>
    (name, ...rest) => {
      if (world.writesLeft-- > 0) return write(name, ...rest);
      world.failedWrites.push(name);
      throw Object.assign(new Error('full'), { code: 'ENOSPC' });
    };
  return {
    ...files,
    write: limited(files.write),
    append: limited(files.append),
    recordWriter: () => limited(files.recordWriter()),
    remove(name) {
      if (files.stat(name)) world.removed.push([files, name]);
      return files.remove(name);
    },
  };
}

/** One state folder: the default one, or with `defaultDisk` the one of runs under `XDG_CONFIG_HOME`. */
function createFolder(world, versions, defaultDisk) {
  const files = memoryFiles();
  const running = [];
  const settings = versions.map((version, number) => settingsFor(version, number, send));

  const folder = {
    files,
    disk: fillingDisk(files, world),
    /** Each request from this folder that reached the server, as its events. */
    requests: [],
    storedId: () => /"id":"(.+?)"/.exec(files.read(`${DATA}/identity.json`) ?? '')?.[1],
    /** The text of all that is stored, but for the history. */
    waiting: () =>
      files
        .list(DATA)
        .sort()
        .flatMap((name) => (name.startsWith('history') ? [] : files.read(`${DATA}/${name}`)))
        .join('\n'),
    process(number, staysOpen) {
      if (!staysOpen) return start(number);
      running[number] ??= start(number);
      return running[number];
    },
    /** Leaves what a clone of the user's settings has: all that git does not ignore, and no running process. */
    clone() {
      running.length = 0;
      if (files.read(`${DATA}/.gitignore`) === '*\n') files.remove(DATA);
    },
  };

  function send(events) {
    if (world.server !== 'down') folder.requests.push(events);
    if (world.server !== 'up') throw new Error(world.server);
  }

  function start(number) {
    // `--no-telemetry` sets a variable in each process apart.
    const sources = { env: Object.create(world.env), cwd: () => undefined, markerFiles: () => [] };
    const effects = {
      ...realEffects(settings[number], { root: files.path, barred: 'no_permission', dryRun: false }),
      ...sources,
      switches: createSwitchReader('ACME', {}, sources),
      barred: undefined,
      files: folder.disk,
      defaultFiles: defaultDisk,
      machine: NO_MACHINE,
      script: () => '',
      // Steps take turns, so a note that another process finds is of a run that was killed.
      processes: { ownName: () => 'killed', isAlive: () => false },
      processEnd: { listen: () => () => {}, listenLast() {} },
      later: () => () => {},
      environment: () => ({ env_kind: 'interactive', env_markers: { has_tty: world.onTerminal } }),
      caller: () => ({ automated: 'AI_AGENT' in world.env, stdinIsTerminal: true, stderrIsTerminal: true }),
      containerExitsWithHost: () => world.inContainer,
      // Every detail is drawn, counts are rounded down, and noise flips nothing.
      random: () => 0,
      secureRandom: () => 0.999_999,
      uuid() {
        const uuid = `${String(world.origins.size + 1).padStart(8, '0')}-0000-4000-8000-00000000000a`;
        const listed = files.read(`${DATA}/former-ids.json`)?.match(/[\da-f-]{36}/g) ?? [];
        // A rotation lists the ID before it replaces it, and a full disk can stop it in between.
        for (const id of listed) if (id !== folder.storedId()) world.replacedIds.add(id);
        const formerIds = listed.filter((id) => world.replacedIds.has(id));
        world.origins.set(uuid, {
          version: versions[number],
          id: folder.storedId(),
          formerIds,
          inContainer: world.inContainer,
        });
        return uuid;
      },
    };
    const startEngine = (host) => createEngine(settings[number], effects, host);
    return telemetryOf(settings[number], { env: effects.env, startEngine, isOff: () => false });
  }

  return folder;
}

export function createWorld(versions) {
  const marks = [...MARKS];
  const world = {
    now: Date.UTC(2027, 0, 6, 12),
    writesLeft: Infinity,
    failedWrites: [],
    removed: [],
    server: 'up',
    env: {},
    onTerminal: true,
    inContainer: false,
    /** The release that takes the current step. */
    release: '1.0.0',
    /** For each uuid, the version that drew it, and the IDs that its folder held then. */
    origins: new Map(),
    /** The IDs that another has taken the place of. */
    replacedIds: new Set(),
    /** For each mark, the release that captured it. */
    releases: new Map(),
    nextMark() {
      world.releases.set(marks[0], world.release);
      return marks.shift();
    },
  };
  const usual = createFolder(world, versions);
  return Object.assign(world, { folders: [usual, createFolder(world, versions, usual.disk)] });
}
