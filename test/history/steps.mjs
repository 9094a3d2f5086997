// What a history is made of: a few versions of one tool, and what happens to them.
import fc from 'fast-check';

export const MAX_STEPS = 40;

const oneOf = (...values) => fc.constantFrom(...values);

const event = fc.record({
  purpose: oneOf('Time builds', 'Time builds', 'Time builds', 'Sell adverts'),
  maxSize: oneOf(9, 9, 999),
  // A list without a max holds all its members.
  maxRules: oneOf(2, 16, undefined),
  rules: oneOf(3, 20, 30),
  hasTarget: fc.boolean(),
  byTarget: fc.boolean(),
});

const TRAITS = {
  collector: oneOf('Acme', 'Acme', 'Acme', 'Northwind'),
  retentionDays: oneOf(undefined, undefined, 30, 90),
  summaries: oneOf(undefined, undefined, undefined, {}, {}, { every: 'day' }, { epsilon: 1 }, { epsilon: 4 }),
  context: oneOf(undefined, undefined, [], ['arch'], ['patch', 'runtime']),
  hasId: oneOf(true, true, true, false),
  rotateDays: oneOf(90, 90, 7, 2),
  hasMilestone: fc.boolean(),
  hasRuns: oneOf(true, true, false),
  hasFlagValues: fc.boolean(),
  failures: fc.subarray(['flags', 'stack']),
  isLongRunning: fc.boolean(),
  askAgainDays: oneOf(undefined, 5),
  askAfterRuns: oneOf(undefined, undefined, undefined, 2),
  built: event,
  scanned: fc.option(event, { nil: undefined, freq: 2 }),
};

/** A release changes few things, so most later versions keep most of the first. */
const release = fc.tuple(fc.record(TRAITS), fc.subarray(Object.keys(TRAITS), { maxLength: 4 }));

const versions = fc.tuple(fc.record(TRAITS), release, release).map(([first, ...releases]) => [
  first,
  ...releases.map(([traits, changed]) => ({
    ...first,
    // A list that is cut shows only between two versions that are otherwise alike, so its length changes more often.
    built: { ...first.built, maxRules: traits.built.maxRules },
    ...Object.fromEntries(changed.map((name) => [name, traits[name]])),
  })),
]);

const step = (weight, action, details = {}) => ({
  weight,
  arbitrary: fc.record({
    action: fc.constant(action),
    version: fc.nat(2),
    // The process of that version which has been running all along, or a new one.
    staysOpen: oneOf(false, false, true),
    underAgent: oneOf(false, false, false, false, true),
    // Under an agent's variables, a person may still be typing in a terminal.
    onTerminal: fc.boolean(),
    // In a history with two folders, the step is taken in the other one than usual.
    elsewhere: oneOf(false, false, true),
    // The tool runs in a container that ends with it.
    inContainer: oneOf(false, false, false, true),
    // The disk fills up after this many writes, until the step is over.
    writesLeft: fc.oneof({ weight: 12, arbitrary: fc.constant(Infinity) }, { weight: 1, arbitrary: fc.nat(3) }),
    ...details,
  }),
});

const OF_RUNS = ['command_executed.flag_values', 'command_failed.flags', 'command_failed.where'];
const OF_SUMMARIES = ['arch', 'patch', 'runtime', 'another_release'].map((name) => `usage_summary.${name}`);
const LINKS = ['install_id', 'release_first_run', ...OF_SUMMARIES];
const NAMES = ['built', 'scanned', 'built.size', 'built.target', ...LINKS, ...OF_RUNS];
const FILES = ['consent.json', 'identity.json', 'counts.json', 'counts.jsonl', 'queue.jsonl', 'ledger.json'];

const anyStep = fc.oneof(
  step(20, 'capture', { event: oneOf('built', 'scanned'), size: oneOf(5, 500) }),
  step(2, 'reach'),
  step(4, 'killedRun'),
  step(6, 'run', { fails: oneOf(true, true, false) }),
  step(1, 'offFlag'),
  step(1, 'skip'),
  step(8, 'flush'),
  step(4, 'send'),
  step(3, 'postpone'),
  step(10, 'prompt', { answer: oneOf('yes', 'yes', 'yes', 'no') }),
  step(3, 'ask', { answer: oneOf(true, true, false, undefined, 'yes') }),
  step(4, 'on'),
  step(3, 'except', { names: fc.subarray(NAMES, { minLength: 1, maxLength: 2 }) }),
  step(1, 'only', { names: fc.subarray(NAMES.slice(0, 3), { minLength: 1, maxLength: 2 }) }),
  step(1, 'local'),
  step(1, 'off'),
  step(1, 'purge'),
  step(2, 'requestDeletion'),
  step(1, 'clone'),
  step(8, 'clock', { days: oneOf(1, 1, 7, 7, 7, 20, 400, -1, -7, -20, -20_000) }),
  step(3, 'server', { state: oneOf('up', 'down', 'loses replies') }),
  step(2, 'damage', { file: oneOf(...FILES) }),
);

export const histories = fc.record({
  versions,
  // The folder that most steps are taken in: 0 is the default one.
  usualFolder: fc.nat(1),
  hasTwoFolders: fc.boolean(),
  steps: fc.array(anyStep, { maxLength: MAX_STEPS, size: 'max' }),
});
