// The oracle: holds each figure of a report to what the people did. It shares no code with the report.
import { NEWEST } from '../tool.mjs';
import { claimFigures } from './claims.mjs';
import { firstRunFigures } from './first-runs.mjs';
import { groupBy } from './groups.mjs';
import { installFigures } from './installs.mjs';
import { questionFigures } from './questions.mjs';
import { runFigures } from './runs.mjs';
import { claimsOnScreen } from './screen.mjs';
import { truthOf, valuesOf } from './truth.mjs';

const WHOLE_FIGURES = ['estimate,high,low', 'high,low'];
/** The keys of `current.shares` that both modes must have, for every value that enough installs had. */
const MUST_SHOW = ['app_version', 'os', 'command_executed.command', 'command_executed.flags', 'configured.options'];

/** Each figure of the JSON with its path. An estimate or an interval is one figure. */
function* figuresIn(value, path = []) {
  if (typeof value !== 'object' || value === null || WHOLE_FIGURES.includes(Object.keys(value).sort().join())) {
    yield [path, value];
  } else {
    for (const [key, inner] of Object.entries(value)) yield* figuresIn(inner, [...path, key]);
  }
}

/** What the oracle whose pattern matches `path` expects. It is given the keys that stand at each `*`. */
function expectationAt(oracles, path) {
  for (const [pattern, oracle] of Object.entries(oracles)) {
    const parts = pattern.split('.');
    if (parts.length === path.length && parts.every((part, at) => part === '*' || part === path[at])) {
      return oracle(...path.filter((_, at) => parts[at] === '*'));
    }
  }
}

/** The paths that must be there, so that a report cannot pass by hiding everything. */
function requiredPaths({ heard, counted, current, firstRuns, inRows, isCommon }) {
  const common = (records, keyOf) => [...groupBy(records, keyOf)].flatMap(([key, all]) => (isCommon(all) ? key : []));
  return [
    ...common(heard, ({ version }) => version).map((version) => ['releases', version]),
    ...common(firstRuns, ({ version }) => version).flatMap((version) => [
      ['releases', version],
      ['firstRuns', version, 'installs'],
      ['firstRuns', version, 'shares', 'app_version', version],
    ]),
    ...common(counted, ({ event }) => (event === 'task_executed' ? undefined : event)).map((event) => [
      'events',
      event,
    ]),
    ...common(inRows, ({ version, command }) => `${version}/commands/${command}`).map((row) =>
      `releases/${row}`.split('/'),
    ),
    ...MUST_SHOW.flatMap((key) =>
      common(current, (record) => valuesOf(record, key)).flatMap((value) =>
        ['shares', 'intervals'].map((kind) => ['current', kind, key, value]),
      ),
    ),
  ];
}

/** What the report said of releases, against the fault that was planted. */
export function alarmsIn({ fault }, { regressions, slowdowns = [], releases }) {
  const isPlanted = ({ version, command, kind }) => version === NEWEST && command === 'build' && kind === fault?.kind;
  const clues = regressions.filter(isPlanted).flatMap((each) => each.clues ?? []);
  const isSlowed = ({ version }) => version === NEWEST && fault?.slower;
  return {
    verdict: releases[NEWEST]?.verdict,
    isNamed: regressions.some(isPlanted),
    clues: clues.map(({ field, value }) => `${field}=${value}`),
    slowdowns: slowdowns.filter(isSlowed).map(({ event }) => event),
    falseAlarms: [
      ...regressions.filter((each) => !isPlanted(each)),
      ...slowdowns.filter((each) => !isSlowed(each)),
    ].map((each) => JSON.stringify(each)),
  };
}

/** Judges one report. `wrong` has a line for each figure that is wrong, missing, or has no oracle. */
export function judge(tool, people, { json, page }, minInstalls) {
  const truth = truthOf(tool, people, minInstalls);
  const oracles = Object.assign(
    {},
    ...[runFigures, installFigures, firstRunFigures, claimFigures, questionFigures].map((of) => of(truth, json)),
  );
  const result = { figures: 0, wrong: [], intervals: [], unused: json.unused, ...alarmsIn(tool, json) };
  for (const [path, value] of figuresIn(json)) {
    const expectation = expectationAt(oracles, path);
    const said = `${path.join(' > ')} is ${JSON.stringify(value)}`;
    result.figures++;
    if (!expectation) result.wrong.push(`${said}, and has no oracle`);
    else if (!expectation.accepts(value)) result.wrong.push(`${said}; the truth: ${JSON.stringify(expectation.truth)}`);
    const holds = expectation?.holds?.(value);
    if (holds !== undefined) result.intervals.push({ of: path.includes('intervals') ? 'shares' : 'runs', holds });
  }
  for (const path of requiredPaths(truth)) {
    const isThere = path.reduce((inner, key) => inner?.[key], json) !== undefined;
    if (!isThere) result.wrong.push(`${path.join(' > ')} is missing; the truth: enough installs had it`);
  }
  for (const [said, isRight, fact] of claimsOnScreen(truth, { json, page })) {
    result.figures++;
    if (!isRight) result.wrong.push(`the page says ${said}; the truth: ${JSON.stringify(fact)}`);
  }
  return result;
}
