// Made-up users of a tool called acme, for the report's tests and benchmark. One seed gives one population.
const DAY_MS = 86_400_000;
/** A Monday. */
const START = Date.UTC(2026, 0, 5);

/** How often each command is run, how often it fails, and its usual milliseconds. */
const COMMANDS = {
  build: [40, 0.05, 4000],
  test: [26, 0.14, 16_000],
  lint: [15, 0.07, 700],
  dev: [9, 0.02, 400_000],
  deploy: [6, 0.09, 70_000],
  'db migrate': [3, 0.06, 1800],
  init: [1, 0.01, 90],
};
const USES = Object.fromEntries(Object.entries(COMMANDS).map(([name, [uses]]) => [name, uses]));
const ERRORS = { other: 30, ENOENT: 24, CONFIG_INVALID: 19, EACCES: 11, ETIMEDOUT: 8, TypeError: 5, EMFILE: 0.2 };
const SITES = { 'dist/config.js:88': 9, 'dist/build.js:120': 5, 'dist/plugins.js:41': 3, 'dist/cache.js:207': 1 };
const TARGETS = { web: 60, node: 30, edge: 10 };

/** The last version has a target more, and another rate and `epsilon`. */
const VERSIONS = [
  { version: '1.2', from: 0, targets: ['web', 'node'], rate: 0.5, epsilonTimes: 1 },
  { version: '1.3', from: 0.25, targets: ['web', 'node'], rate: 0.5, epsilonTimes: 1 },
  { version: '1.4', from: 0.55, targets: ['web', 'node', 'edge'], rate: 0.1, epsilonTimes: 2 },
];
const DURATIONS = {
  '0_100ms': 100,
  '100ms_1s': 1e3,
  '1s_10s': 1e4,
  '10s_1m': 6e4,
  '1m_10m': 6e5,
  '10m_plus': Infinity,
};

/** The source of a module that declares what these users send. */
export const DECLARATION = `import { field } from 'askfirst';
export const options = {
  name: 'acme', version: '1.4.0', commands: ${JSON.stringify([...Object.keys(COMMANDS), 'eject'])},
  flags: ['watch', 'json', 'legacy'],
  events: {
    built: {
      purpose: 'Find which targets need to get faster',
      fields: {
        target: field.oneOf(['web', 'node', 'edge']),
        cached: field.boolean({ description: 'Whether the last build was reused' }),
        note: field.text(),
      },
    },
    plugin_loaded: { purpose: 'Learn whether plugins are used' },
    crashed: { purpose: 'Find where acme crashes', fields: { stack: field.stack({ root: import.meta.dirname }) } },
  },
};`;

/** A `fault` for `population`. */
export const FAULT = { command: 'build', flag: 'force', fails: 0.6, code: 'EPERM' };

/** Seeded chance. */
export function chance(seed) {
  let [a, b, c, d] = [0x9e3779b9, 0x243f6a88, seed, 1];
  const bits = () => {
    const sum = (a + b + d++) | 0;
    [a, b, c] = [b ^ (b >>> 9), (c + (c << 3)) | 0, (((c << 21) | (c >>> 11)) + sum) | 0];
    return sum >>> 0;
  };
  for (let turn = 0; turn < 16; turn++) bits();
  const random = () => bits() / 2 ** 32;
  const hex = () => bits().toString(16).padStart(8, '0');
  return {
    random,
    /** Around 1, with a long tail. */
    spread: (width) => Math.exp(width * Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random())),
    uuid: () => `${hex()}-${hex().slice(4)}-4${hex().slice(5)}-8${hex().slice(5)}-${hex()}${hex().slice(4)}`,
    pick(weights) {
      let left = random() * Object.values(weights).reduce((sum, weight) => sum + weight);
      for (const name in weights) {
        left -= weights[name];
        if (left < 0) return name;
      }
    },
  };
}

function newInstall({ random, pick, spread, uuid }, days) {
  const os = pick({ darwin: 46, linux: 36, win32: 18, freebsd: 0.1 });
  const env_kind = pick({ interactive: 84, container: 10, headless: 4, cloud_ide: 2 });
  const has_tty = env_kind === 'interactive';
  return {
    ids: [uuid(), uuid()],
    rotatesOn: random() * 90,
    startsOn: random() < 0.55 ? 0 : random() * days,
    lag: 0.12 * spread(1.1),
    busy: spread(0.7),
    context: {
      os,
      arch: pick({ arm64: os === 'darwin' ? 600 : 10, x64: 100 }),
      runtime: 'node',
      runtime_major: Number(pick({ 20: 22, 22: 51, 24: 27 })),
      schema_version: 1,
      env_kind,
      env_markers: {
        has_ci_env: false,
        has_cloud_ide_env: false,
        is_container: !has_tty,
        has_tty,
        has_display: has_tty,
      },
    },
  };
}

/** What one run captures, as pairs of an event and its fields. */
function runOf({ random, pick, spread, uuid }, { targets }, habits) {
  const command = pick(USES);
  const [usualFailing, usual, fault] = habits(command);
  const hasFlag = fault && random() < 0.25;
  const isNew = hasFlag && fault.isIn && random() < fault.fails;
  const failing = isNew ? 1 : usualFailing;
  const duration_ms = Number((usual * spread(1)).toPrecision(2));
  const common = { command, duration_ms, agent: pick({ none: 85, claude_code: 9, cursor: 6 }), run_id: uuid() };
  if (random() < failing) {
    const [error_code, outcome] = isNew ? [fault.code, 'failed'] : [pick(ERRORS), pick({ failed: 5, cancelled: 1 })];
    const failed = [
      'command_failed',
      { ...common, outcome, error_code, ...(fault && { flags: hasFlag ? [fault.flag] : [] }) },
    ];
    const stack = ['other', pick(SITES), 'dist/cli.js:31'];
    return ['other', 'TypeError'].includes(error_code) ? [failed, ['crashed', { stack }]] : [failed];
  }
  const flags = [...['json', 'watch'].filter(() => random() < 0.15), ...(hasFlag ? [fault.flag] : [])];
  const executed = ['command_executed', { ...common, flags, arg_count: flags.length + Math.floor(random() * 3) }];
  const target = pick(Object.fromEntries(targets.map((name) => [name, TARGETS[name]])));
  return command === 'build' ? [executed, ['built', { target, cached: random() < 0.7 }]] : [executed];
}

/** The cells of a summary that a capture adds to, as `KEY`, or `KEY|FIELD|VALUE`. */
function cellsOf([event, { command, target, cached, duration_ms, outcome, flags }]) {
  if (event === 'built') return ['built', `built|target|${target}`, `built|cached|${cached}`];
  const bucket = Object.keys(DURATIONS).find((name) => duration_ms <= DURATIONS[name]);
  const key = `${event}:${command}`;
  const details = [outcome && `outcome|${outcome}`, flags?.includes(FAULT.flag) && `flags|${FAULT.flag}`].filter(
    Boolean,
  );
  return command ? [key, ...[`duration_ms|${bucket}`, ...details].map((detail) => `${key}|${detail}`)] : [];
}

function declaredCells({ targets }) {
  const captures = [
    ...targets.flatMap((target) => [true, false].map((cached) => ['built', { target, cached }])),
    ...[['command_executed'], ['command_failed', 'failed'], ['command_failed', 'cancelled']].flatMap(
      ([event, outcome]) =>
        Object.keys(COMMANDS).flatMap((command) =>
          Object.values(DURATIONS).map((duration_ms) => [event, { command, duration_ms, outcome }]),
        ),
    ),
  ];
  return [...new Set(captures.flatMap(cellsOf))];
}
const DECLARED = new Map(VERSIONS.map((release) => [release, declaredCells(release)]));

export function countsOf({ random }, used, release, epsilon) {
  const round = (count) => {
    const below = 2 ** Math.floor(Math.log2(count));
    return random() < (count - below) / below ? 2 * below : below;
  };
  const isSet = (cell) => used.has(cell) !== random() < 1 / (1 + Math.exp(epsilon));
  const counts = {};
  for (const cell of epsilon ? DECLARED.get(release).filter(isSet) : used.keys()) {
    const [key, field, value] = cell.split('|');
    const count = epsilon ? 1 : round(used.get(cell));
    const entry = counts[key] ?? {};
    if (field) entry.fields = { ...entry.fields, [field]: { ...entry.fields?.[field], [value]: count } };
    counts[key] = field ? entry : { ...entry, total: count };
  }
  return counts;
}

/**
 * Yields what `installs` users send in `weeks` weeks: events, or with `anonymous` weekly summaries, which are noisy
 * with `epsilon`. `truth` gets the real count of each cell, in runs or, with `epsilon`, in installs.
 *
 * `broken` says, for a command in the last version, how often it `fails` and how many times `slower` it is. With
 * `uneven`, each install has its own speed and its own luck with each command. With a `fault`, a quarter of the runs of
 * its `command` have its `flag`, and in the last version those `fail` with its `code`.
 */
export function* population({ seed = 1, installs = 100, weeks = 4, broken = {}, uneven = 0, ...sending } = {}) {
  const { anonymous, epsilon, throwaway, truth } = sending;
  const dice = chance(seed);
  const { random, uuid } = dice;
  const everyone = Array.from({ length: installs }, () => newInstall(dice, weeks * 7));
  const add = (map, cell, count) => map?.set(cell, (map.get(cell) ?? 0) + count);
  const sent = (event, time, distinct_id, properties) => {
    return { event, uuid: uuid(), timestamp: new Date(time).toISOString(), distinct_id, properties };
  };
  function habitsOf(install, release, command) {
    const [, failing, usual] = COMMANDS[command];
    const { fails = failing, slower = 1 } = (release === VERSIONS.at(-1) && broken[command]) || {};
    if (uneven) install[command] ??= [dice.spread(uneven) * Math.exp(-(uneven ** 2) / 2), dice.spread(uneven)];
    const [luck, speed] = install[command] ?? [1, 1];
    const fault = sending.fault?.command === command && { ...sending.fault, isIn: release === VERSIONS.at(-1) };
    return [fails * luck, usual * slower * speed, fault];
  }
  for (let week = 0; week < weeks; week++) {
    const events = [];
    for (const install of everyone) {
      const release = VERSIONS.findLast(({ from }) => from === 0 || from + install.lag <= (week + 1) / weeks);
      const used = new Map();
      for (let day = week * 7; day < week * 7 + 7; day++) {
        if (day < install.startsOn || random() > (day % 7 < 5 ? 0.42 : 0.14) * install.busy) continue;
        for (let runs = Math.ceil(2 * install.busy * dice.spread(0.6)); runs > 0; runs--) {
          const time = START + day * DAY_MS + Math.floor(random() * 1440) * 60_000;
          for (const [event, fields] of runOf(dice, release, (command) => habitsOf(install, release, command))) {
            if (anonymous || truth) for (const cell of cellsOf([event, fields])) add(used, cell, 1);
            const sample_rate = event === 'built' ? release.rate : 1;
            if (anonymous || random() >= sample_rate) continue;
            const id = throwaway ? uuid() : install.ids[Number(day > install.rotatesOn)];
            const properties = { ...fields, app_version: `${release.version}.0`, ...install.context, sample_rate };
            events.push(sent(event, time, id, properties));
          }
        }
      }
      for (const [cell, count] of used) add(truth, cell, epsilon ? 1 : count);
      if (!anonymous || used.size === 0) continue;
      const time = START + week * 7 * DAY_MS;
      const month = new Date(time).getUTCMonth();
      const noise = epsilon && epsilon * release.epsilonTimes;
      yield sent('usage_summary', time, uuid(), {
        period: 'week',
        install_age: install.startsOn === 0 ? 'older' : week * 7 < install.startsOn ? 'first_week' : 'first_month',
        first_in_month: month !== install.month,
        app_version: release.version,
        os: install.context.os,
        counts: countsOf(dice, used, release, noise),
        ...(noise && { epsilon: noise }),
      });
      install.month = month;
    }
    yield* events.sort((a, b) => Number(a.timestamp > b.timestamp) - Number(a.timestamp < b.timestamp));
  }
}
