// What people did, as records, and the part of it that the manual says a maintainer hears of. It follows the manual's
// rules, and uses no code of the client or the report.
import { DAY_MS, START } from '../tool.mjs';
import { groupsOf } from './groups.mjs';

const ROTATE_DAYS = 90;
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

/**
 * A week's records as its summary holds them, which leaves with the first run of a later week. It names one of the
 * minor versions that ran. Which one is the only thing that is read from what was sent.
 */
function summarised(person, records) {
  const monthOf = (week) => dateOf(7 * week).slice(0, 7);
  const weeks = groupsOf(records, ({ week }) => week).filter(([{ week }]) => week < weekOf(person.runs.at(-1).day));
  return weeks.flatMap((ofWeek, at) => {
    const [{ week }] = ofWeek;
    const minors = ofWeek.map(({ version }) => version.replace(/\.\d+$/, ''));
    const named = person.stored.find(({ timestamp }) => timestamp.startsWith(dateOf(7 * week)))?.properties.app_version;
    const version = minors.includes(named) ? named : minors[0];
    const install_age = bucketOf(AGES, 7 * (week - weekOf(person.joinsOn)));
    const summary = {
      reporter: `${person.number} in ${week}`,
      day: 7 * week,
      version,
      context: { app_version: version, os: person.os, install_age },
      isFirstInMonth: at === 0 || monthOf(weeks[at - 1][0].week) !== monthOf(week),
    };
    const failing = ofWeek.filter(({ outcome }) => outcome === 'failed').map(({ command }) => command);
    // A summary has a command's failed and cancelled runs under one key, so they are left out or kept together.
    const filedAs = ({ command, outcome }) =>
      outcome === 'cancelled' && failing.includes(command) ? 'failed' : outcome;
    return ofWeek.map((record) => ({ ...record, ...summary, filedAs: filedAs(record) }));
  });
}

/** The part of a person's records that their yes covers and that can arrive. A run that died waits for the next. */
export function heardOf(tool, person, records) {
  if (!person.saidYes) return [];
  const agreed = records
    .filter(({ event, isLost }) => event !== person.withholds && !isLost)
    .map((record) => (person.withholds === 'flags' ? withoutFlags(record) : record));
  return tool.mode === 'summaries' ? summarised(person, agreed) : agreed;
}
