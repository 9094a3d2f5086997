// The made-up tool: its names, its releases, and what can be wrong with the newest one.

/** A Monday, and the day on which the receiver's data begins. Days are counted from it. */
export const START = Date.UTC(2026, 0, 5);
export const DAY_MS = 86_400_000;

/** It is a patch release, which is the hardest to tell from the one before. */
export const NEWEST = '1.4.1';
/** Someone else's sound copy of the tool, which kept the destination. */
export const FORK = '3.0.0';

/** For each command: how much it is used, its usual milliseconds, and how often it throws. */
const COMMANDS = {
  build: { weight: 42, ms: 4000, throws: 0.04 },
  lint: { weight: 22, ms: 700, throws: 0.01 },
  test: { weight: 16, ms: 16_000, throws: 0.03 },
  serve: { weight: 12, ms: 900_000, throws: 0.05 },
  deploy: { weight: 6, ms: 70_000, throws: 0.08 },
  'db migrate': { weight: 2, ms: 1800, throws: 0.06 },
};

const FAILS_ON_LARGE_PROJECTS = {
  strikes: (person) => (person.hasLargeProject ? 1 : 0),
  ending: { how: 'throws', code: 'RangeError' },
  kind: 'failures',
  clues: ['error_code=RangeError'],
};

/**
 * The faults that the newest release can have in `build`. Each `strikes` with some chance, ends the run in its `ending`,
 * makes the user leave with the chance `repels` or roll back with the chance `reverts`, and should be found as a regression of this `kind`, with these `clues`.
 */
export const FAULTS = {
  throws: {
    strikes: (_, run) => (run.flags.includes('force') ? 0.6 : 0),
    ending: { how: 'throws', code: 'EPERM' },
    kind: 'failures',
    clues: ['flags=force', 'error_code=EPERM'],
  },
  dies: {
    strikes: (person) => (person.hasLargeProject ? 0.5 : 0),
    ending: { how: 'dies' },
    kind: 'cancellations',
    clues: [],
  },
  hangs: {
    strikes: (person) => (person.os === 'win32' ? 0.8 : 0),
    ending: { how: 'interrupted' },
    kind: 'cancellations',
    clues: ['os=win32'],
  },
  repels: { ...FAILS_ON_LARGE_PROJECTS, repels: 0.7 },
  reverts: { ...FAILS_ON_LARGE_PROJECTS, reverts: 1 },
  slows: { strikes: () => 0, slower: 2.5, kind: 'duration', clues: [] },
};

/** Declared names that nobody uses. The adversary plants the second of each pair, and compares it with the first. */
export const SPARE = {
  commands: ['archive', 'eject'],
  flags: ['offline', 'legacy'],
  formats: ['checkstyle', 'sarif'],
  targets: ['electron', 'wasm'],
};

/** Names such as `rule_ab`, each with the share of people who have it, from `most` down a long tail. */
function popularity(prefix, count, most) {
  const nameAt = (at) => `${prefix}${String.fromCharCode(97 + at / 26, 97 + (at % 26))}`;
  return Object.fromEntries(Array.from({ length: count }, (_, at) => [nameAt(at), most * 0.01 ** (at / count)]));
}

/** The first `count` commands. Those after the usual six are used less and less. */
function commandsOf(count) {
  const further = Object.entries(popularity('job-', Math.max(0, count - 6), 10));
  const all = [
    ...Object.entries(COMMANDS),
    ...further.map(([name, weight]) => [name, { weight, ms: 2000, throws: 0.04 }]),
  ];
  return Object.fromEntries(all.slice(0, count));
}

/** Parameters of `toolOf` for tools of three sizes. */
export const SIZES = {
  '1 command, 8 flags': { commands: 1, size: 6 },
  '10 commands, 12 flags': { commands: 10, size: 10 },
  '30 commands, 60 flags': { commands: 30, size: 58 },
};

/**
 * A tool with some `commands`, `size` further flags and three times as many options, in a span of `days`. Its `mode` is `events` or
 * `summaries`. The newest release comes 20 days before the end.
 */
export function toolOf({ commands = 6, size = 8, mode = 'events', days = 35, fault, namesServers = false }) {
  return {
    mode,
    days,
    namesServers,
    commands: commandsOf(commands),
    fault: FAULTS[fault],
    flags: { force: 0.35, verbose: 0.2, ...popularity('with-', size, 0.4) },
    options: popularity('rule_', 3 * size, 0.9),
    releases: [
      { version: '1.3.0', day: -Infinity },
      { version: '1.4.0', day: -12 },
      { version: NEWEST, day: days - 20 },
    ],
  };
}

/** The tool's declaration. It has names, and every other option at its default. */
export function optionsOf(tool, field, version = NEWEST) {
  return {
    name: 'acme',
    version,
    ...(tool.mode === 'summaries' && { anonymous: true }),
    ...(tool.namesServers && tool.commands.serve && { longRunning: ['serve'] }),
    commands: [...Object.keys(tool.commands), ...SPARE.commands],
    flags: [...Object.keys(tool.flags), 'strict', 'format', ...SPARE.flags],
    flagValues: { format: ['json', 'junit', ...SPARE.formats] },
    tasks: ['bundle'],
    errorCodes: ['CONFIG_INVALID'],
    events: {
      built: {
        purpose: 'Find which targets need to get faster',
        fields: {
          target: field.oneOf(['web', 'node', 'edge', ...SPARE.targets]),
          cached: field.boolean(),
          took: field.duration(),
        },
      },
      configured: {
        purpose: 'Learn which options can be removed',
        fields: { options: field.listOf(field.oneOf(Object.keys(tool.options))) },
      },
    },
  };
}
