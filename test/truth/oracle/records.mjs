// What people did, as records, and the part of it that the manual says a maintainer hears of. It follows the manual's
// rules, and uses no code of the client or the report.
import { DAY_MS, START } from '../tool.mjs';
import { groupsOf } from './groups.mjs';

const ROTATE_DAYS = 90;
/** How many installs a detail stands for. */
export const DETAIL_WEIGHT = 4;
const MAX_WEEKS = 1000;
const TIMES = { '0_100ms': 100, '100ms_1s': 1e3, '1s_10s': 1e4, '10s_1m': 6e4, '1m_10m': 6e5, '10m_plus': Infinity };
const AMOUNTS = { 0: 0, 1: 1, '2_3': 3, '4_10': 10, '11_100': 100 };
const AGES = { first_week: 6, first_month: 30, half_year: 182, older: Infinity };
const OUTCOMES = {
  succeeds: 'succeeded',
  throws: 'failed',
  finds: 'failed',
  interrupted: 'cancelled',
  dies: 'cancelled',
};

export const weekOf = (day) => Math.floor(day / 7);
export const dateOf = (day) => new Date(START + day * DAY_MS).toISOString().slice(0, 10);
export const dayOf = (date) => (Date.parse(date) - START) / DAY_MS;

const bucketOf = (buckets, value) => Object.keys(buckets).find((label) => value <= buckets[label]);

function contextOf(person, { version, node, byAgent }) {
  const withoutTerminal = person.os === 'linux' ? 'headless' : 'unknown';
  return {
    app_version: version,
    os: person.os,
    arch: person.arch,
    runtime: 'node',
    runtime_major: `${node}`,
    env_kind: person.inContainer ? 'container' : byAgent ? withoutTerminal : 'interactive',
    has_ci_env: 'false',
    has_cloud_ide_env: 'false',
    is_container: `${person.inContainer}`,
    has_tty: `${!byAgent}`,
    has_display: 'false',
  };
}

/** The events of one run. `labels` has the values of each field, and `ms` the time in the field `timedBy`. */
function eventsOf(tool, person, run) {
  const { command, flags, how } = run;
  const ms = Number(run.ms.toPrecision(2));
  const time = [bucketOf(TIMES, ms)];
  const isServer = tool.namesServers && command === 'serve';
  const outcome = isServer && OUTCOMES[how] === 'cancelled' ? 'succeeded' : OUTCOMES[how];
  const isTimed = how !== 'dies' && !isServer;
  const hasBuilt = command === 'build' && how === 'succeeds';
  const ending =
    outcome === 'succeeded'
      ? {
          arg_count: [bucketOf(AMOUNTS, command.split(' ').length + flags.length)],
          task_count: [hasBuilt ? '1' : '0'],
          task_types: hasBuilt ? ['bundle'] : [],
        }
      : { outcome: [outcome], error_code: [run.code ?? 'other'], error_causes: [] };
  const labels = {
    command: [command],
    agent: [run.byAgent ? 'claude_code' : 'none'],
    flags,
    flag_values: run.format ? [`format=${run.format}`] : [],
    ...(isTimed && { duration_ms: time }),
    ...ending,
  };
  const event = outcome === 'succeeded' ? 'command_executed' : 'command_failed';
  const built = { target: [run.target], cached: [`${run.cached}`], took: time };
  const task = { task_type: ['bundle'], success: ['true'], duration_ms: time };
  return [
    run.readsConfig && { event: 'configured', labels: { options: person.options } },
    hasBuilt && { event: 'task_executed', labels: task, ms, timedBy: 'duration_ms' },
    hasBuilt && { event: 'built', labels: built, ms, timedBy: 'took' },
    { event, labels, command, outcome, hasDied: how === 'dies', ...(isTimed && { ms, timedBy: 'duration_ms' }) },
  ].filter(Boolean);
}

/** All that a person did from day 0 on, whatever they agreed to. An ID ends on the last Monday within its 90 days. */
export function recordsOf(tool, person) {
  let idSince = person.joinsOn;
  return person.runs.flatMap((run, at) => {
    if (weekOf(run.day) >= weekOf(idSince + ROTATE_DAYS)) idSince = run.day;
    const { day, version } = run;
    const [week, reporter] = [weekOf(day), `${person.number} since ${idSince}`];
    const [personWeek, isLast] = [person.number * MAX_WEEKS + week, at === person.runs.length - 1];
    const recordIn = (context) => (what) => {
      const { event, labels, command, outcome, ms, timedBy, hasDied } = what;
      const isLost = hasDied && isLast;
      return {
        personWeek,
        reporter,
        day,
        week,
        version,
        context,
        event,
        labels,
        command,
        outcome,
        ms,
        timedBy,
        isLost,
        run: at,
      };
    };
    const records = eventsOf(tool, person, run).map(recordIn(contextOf(person, run)));
    if (at > 0 || person.joinsOn < 0) return records;
    const yes = { event: 'first_run', labels: { install_method: [person.installedBy] } };
    return [recordIn(contextOf(person, { ...run, byAgent: false }))(yes), ...records];
  });
}

function withoutFlags(record) {
  const { flags: _, flag_values: __, ...labels } = record.labels;
  return { ...record, labels };
}

/** True for the fields of which a summary tells only some values. */
export const isDetail = (event, field) =>
  !['command', 'task_type'].includes(field) &&
  !(event === 'command_failed' && ['outcome', 'error_code'].includes(field));

/**
 * Some records as the summary or first run `sent` holds them. `labels` keeps those that were drawn, and `allLabels` has
 * all. Which details were drawn is the only thing that is read from what was sent.
 */
function asDrawn(records, sent, { runtime_major, ...context }) {
  const { counts = {}, runtime } = sent?.properties ?? {};
  return records.map((record) => {
    const { arg_count: _, task_count: __, ...allLabels } = record.labels;
    const part = (allLabels.command ?? allLabels.task_type)?.[0];
    const { fields = {} } = counts[part ? `${record.event}:${part}` : record.event] ?? {};
    const isTold = (field) => (value) => !isDetail(record.event, field) || fields[field]?.[value] > 0;
    const labels = Object.entries(allLabels).map(([field, values]) => [field, values.filter(isTold(field))]);
    return {
      ...record,
      allLabels,
      labels: Object.fromEntries(labels),
      context: { ...context, ...(runtime && { runtime: 'node', runtime_major }) },
    };
  });
}

/** The context of what leaves during `run`, of the release `version`. */
const contextWhenSent = (person, version, run) => ({
  app_version: version,
  os: person.os,
  runtime_major: `${run.node}`,
});

/** A week's records as its summaries hold them, one for each release. They leave with the first run of a later week. */
function summarised(person, records) {
  const monthOf = (week) => dateOf(7 * week).slice(0, 7);
  const weeks = groupsOf(records, ({ week }) => week).filter(([{ week }]) => week < weekOf(person.runs.at(-1).day));
  return weeks.flatMap((ofWeek, at) => {
    const [{ week }] = ofWeek;
    const isYes = ({ event }) => event === 'first_run';
    const releases = groupsOf(ofWeek, ({ version }) => version).map((own) => own.filter((each) => !isYes(each)));
    // Of two that are as busy, the one that ran later is the busiest.
    const [busiest, ...others] = releases.reverse().sort((a, b) => b.length - a.length);
    const closing = person.runs.find(({ day }) => weekOf(day) > week);
    return [[...busiest, ...ofWeek.filter(isYes)], ...others].flatMap((own, rank) => {
      const [{ version }] = own;
      const sent = person.stored.find(
        ({ event, timestamp, properties }) =>
          event === 'usage_summary' && timestamp.startsWith(dateOf(7 * week)) && properties.app_version === version,
      );
      const install_age = bucketOf(AGES, 7 * (week - weekOf(person.joinsOn)));
      const summary = {
        reporter: `${person.number} in ${week} with ${version}`,
        day: 7 * week,
        version,
        isOfAnotherRelease: rank > 0,
        isFirstInMonth: rank === 0 && (at === 0 || monthOf(weeks[at - 1][0].week) !== monthOf(week)),
      };
      const failing = own.filter(({ outcome }) => outcome === 'failed').map(({ command }) => command);
      // A summary has a command's failed and cancelled runs under one key, so they are left out or kept together.
      const filedAs = ({ command, outcome }) =>
        outcome === 'cancelled' && failing.includes(command) ? 'failed' : outcome;
      const context = { ...contextWhenSent(person, version, closing), install_age };
      return asDrawn(own, sent, context).map((record) => ({ ...record, ...summary, filedAs: filedAs(record) }));
    });
  });
}

/** The records that a person's yes covers and that can arrive. A run that died waits for the next. */
function agreedOf(person, records) {
  return records
    .filter(({ event, isLost }) => person.saidYes && event !== person.withholds && !isLost)
    .map((record) => (person.withholds === 'flags' ? withoutFlags(record) : record));
}

/** What arrives of a person's records, as events or in periodic summaries. */
export function heardOf(tool, person, records) {
  const agreed = agreedOf(person, records);
  return tool.mode === 'summaries' ? summarised(person, agreed) : agreed;
}

/** The records of each release's first run, as they arrive: at most one run a day. Each counts as in one and the same week. */
export function firstRunsOf(tool, person, records) {
  if (tool.mode !== 'summaries') return [];
  const ofRuns = agreedOf(person, records).filter(({ event }) => event !== 'first_run');
  const days = new Set();
  return groupsOf(ofRuns, ({ version }) => version).flatMap(([{ run, version }]) => {
    const own = ofRuns.filter((record) => record.run === run);
    const hasDied = person.runs[run].how === 'dies';
    const ending = person.runs[run + Number(hasDied)];
    if (!ending || days.has(ending.day)) return [];
    days.add(ending.day);
    const sent = person.stored.find(
      ({ event, properties }) => event === 'release_first_run' && properties.app_version === version,
    );
    const context = { ...contextWhenSent(person, version, ending), newcomer: `${run === 0 && person.joinsOn >= 0}` };
    const told = asDrawn(hasDied ? own.slice(-1) : own, sent, context);
    return told.map((record) => ({ ...record, reporter: `${person.number} with ${version}`, week: 0 }));
  });
}
