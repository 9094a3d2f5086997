// The records behind each kind of figure, by the manual's rules on what is published.
import { groupBy, groupsOf, ofBusiest, peakOf, remembered, reporters, where } from './groups.mjs';
import { DETAIL_WEIGHT, firstRunsOf, heardOf, isDetail, recordsOf, weekOf } from './records.mjs';

export const CURRENT_WEEKS = 4;
/** The fields of a run whose shares take in the runs that failed. */
const OF_ANY_RUN = ['command', 'flags', 'flag_values', 'agent'];

const partsOf = remembered((key) => key.split('.'));

/** The name that a field of `record` has in the shares and the audit. */
export const keyOf = ({ event, command }, field) =>
  `${command && OF_ANY_RUN.includes(field) ? 'command_executed' : event}.${field}`;

/** The values that a record has for a key of `current.shares`, or `undefined` if it does not tell. */
export function valuesOf(record, key) {
  const [event, field] = partsOf(key);
  if (!field) return record.context[key] && [record.context[key]];
  const isOfAnyRun = record.command && OF_ANY_RUN.includes(field);
  return event === (isOfAnyRun ? 'command_executed' : record.event) ? record.labels[field] : undefined;
}

/** How many installs one stands for that told a value of this key. */
export function weightOf(key, hasSummaries) {
  const [event, field] = partsOf(key);
  return hasSummaries && field && isDetail(event, field) ? DETAIL_WEIGHT : 1;
}

/** A record with the details that were not drawn, too. */
export const undrawn = (record) => ({ ...record, labels: record.allLabels ?? record.labels });

/** Names the row of a run in the report: its release and its command. */
const rowOf = ({ version, command }) => `${version} ${command}`;

/**
 * The cancelled runs that a summary has under one key with failures that are left out. They count with the other
 * cancelled runs of their command and release, and nothing else is known of them.
 */
function cancelledBesideFailures(runs, countedRuns) {
  const rows = new Set(where(countedRuns, 'filedAs', 'cancelled').map(rowOf));
  const counted = new Set(countedRuns);
  return where(where(runs, 'outcome', 'cancelled'), 'filedAs', 'failed')
    .filter((run) => !counted.has(run) && rows.has(rowOf(run)))
    .map((run) => ({ ...run, labels: { command: run.labels.command, outcome: run.labels.outcome } }));
}

/**
 * - `did`: what all people did, with or without a yes.
 * - `heard`: what arrived, less the hidden releases if they have too few installs together.
 * - `counted`: what is in the counts of runs. `inRows` is the part of it that the rows of releases show.
 * - `current`: what was heard in the `currentWeeks`, of each install's busiest release if it sends summaries.
 * - `firstRuns`: the first runs that arrived, of the releases that have enough of them.
 */
export function truthOf(tool, people, minInstalls) {
  const isCommon = (records) =>
    [ofBusiest(records), ...groupsOf(records, ({ version }) => version)].some((some) => peakOf(some) >= minInstalls);
  const commonBy = (records, by) => groupsOf(records, by).filter(isCommon).flat();
  function withoutFewHidden(records, by) {
    const hidden = groupsOf(records, by).flatMap((group) => (isCommon(group) ? [] : group));
    const leftOut = new Set(isCommon(hidden) ? [] : hidden);
    return records.filter((record) => !leftOut.has(record));
  }

  const byPerson = people.map((person) => recordsOf(tool, person));
  const arrived = people.flatMap((person, at) => heardOf(tool, person, byPerson[at]));
  const firstRuns = people.flatMap((person, at) => firstRunsOf(tool, person, byPerson[at]));
  const heard = withoutFewHidden(arrived, ({ version }) => version);

  const runs = heard.filter(({ command }) => command);
  const commands = new Set(commonBy(runs, ({ command }) => command).map(({ command }) => command));
  const nameOf = ({ command }) => (commands.has(command) ? command : 'rare');
  const rows = groupsOf(runs, rowOf).filter(isCommon);
  const asFiled = ({ outcome, filedAs = outcome }) => filedAs;
  const shownBy = (outcomeOf) => (some) =>
    groupsOf(some, outcomeOf).filter((group) => outcomeOf(group[0]) === 'succeeded' || isCommon(group));
  const inRows = rows.flatMap(shownBy(({ outcome }) => outcome)).flat();
  const filedInRows = new Set(rows.flatMap(shownBy(asFiled)).flat());
  const countedRuns = groupsOf(
    withoutFewHidden(runs, ({ command }) => command),
    nameOf,
  )
    .flatMap(shownBy(asFiled))
    .flatMap((group) => {
      const rest = group.filter((run) => !filedInRows.has(run));
      const followsBySubtraction = rest.length < group.length && reporters(ofBusiest(rest)) < minInstalls;
      return followsBySubtraction ? group.filter((run) => filedInRows.has(run)) : group;
    });
  const others = heard.filter(({ command }) => !command);
  const counted = [
    ...countedRuns,
    ...cancelledBesideFailures(runs, countedRuns),
    ...commonBy(others, ({ event }) => event),
  ];

  const currentWeeks = [...groupBy(ofBusiest(heard), ({ week }) => week).keys()]
    .sort((a, b) => a - b)
    .slice(-CURRENT_WEEKS);
  const inCurrentWeeks = (records) => records.filter(({ week }) => currentWeeks.includes(week));
  const did = byPerson.flat();
  const hasSummaries = tool.mode === 'summaries';
  return {
    tool,
    hasSummaries,
    minInstalls,
    isCommon,
    did,
    heard,
    runs,
    counted,
    inRows,
    currentWeeks,
    // A week of summaries closes seven days after its end.
    closedWeeks: currentWeeks.filter((week) => week < weekOf(tool.days) - Number(hasSummaries)),
    current: inCurrentWeeks(ofBusiest(heard)),
    firstRuns: commonBy(firstRuns, ({ version }) => version),
    didCurrently: inCurrentWeeks(did),
  };
}
