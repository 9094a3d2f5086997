// Describes in Markdown what each property of an event can contain. `askfirst docs` and `telemetry preview` both show
// these rows.

import { flipProbability } from '../anonymous/noise.js';
import { allows, type Links, type Summaries } from '../consent/terms.js';
import { ENV_KINDS } from '../declaration/context.js';
import { kindOf } from '../declaration/kinds/index.js';
import { asCode } from '../declaration/kinds/kind.js';
import { type EventSpec, isWhere } from '../declaration/spec.js';
import { AGE_NAMES } from '../declaration/summary/context.js';
import { DETAIL_SHARE } from '../declaration/summary/details.js';
import { MAX_FRAMES } from '../declaration/summary/frames.js';
import { protocolOf } from '../destinations/destination.js';
import type { Settings } from '../engine/settings.js';

/** A table row: the names of one or more event properties, and a description of their possible values. */
export type Row = readonly [names: readonly string[], holds: string];

const RUNTIME_ROW: Row = [['runtime', 'runtime_major'], 'such as `node` and `22`'];

const COUNTED_FRAMES = `the place in the tool's own code that an error came from, such as \`dist/build.js:120\`, which shows the exact version; at most ${MAX_FRAMES} different ones in a summary, and never a message`;

/** Descriptions for the built-in fields whose names do not explain them. */
const ABOUT: Readonly<Record<string, string>> = {
  'command_executed.agent': 'The coding agent',
  'command_executed.arg_count': 'How many arguments',
  'command_executed.task_count': 'How many steps',
  'command_failed.agent': 'The coding agent',
  'telemetry_opt_out.via': 'Where you said no',
  'telemetry_opt_out.reason': 'What you type after --why',
};

/**
 * Returns a table row for each field of an event. In anonymous mode a row lists the values that are counted. `show`
 * formats the field's description, for example to escape Markdown.
 */
export function fieldRows(spec: EventSpec, show: (description: string) => string = String): Row[] {
  return Object.entries(spec.fields).map(([name, field]) => {
    const kind = kindOf(field);
    const labels = kind.labels?.(field) ?? [];
    if (labels.join() === 'other') return [[name], 'nothing, or `other`'];
    const counted =
      kind.openLabels?.description ?? `${asCode(labels)}${kind.labelsAre === 'ranges' ? ' (ranges)' : ''}`;
    const holds = spec.counted ? (isWhere(spec, name) ? COUNTED_FRAMES : counted) : kind.describe(field);
    const about = field.description ?? (spec.source === 'host' ? undefined : ABOUT[`${spec.name}.${name}`]);
    const described = about ? `${show(about)}: ${holds}` : holds;
    return [[name], name === spec.by ? `${described} (each has counts of its own)` : described];
  });
}

/** Returns the table rows for the properties that every event has, such as the ID, version and OS. */
export function contextRows({ destination }: Settings, { rotateDays, trace }: Links): Row[] {
  const id =
    rotateDays === null
      ? 'random, and new for every event'
      : `a random ID that links your events for ${rotateDays} days`;
  return [
    [['distinct_id'], id],
    [['uuid', 'timestamp'], 'a random number, and the time to the minute'],
    [['app_version', 'os', 'arch'], 'such as `1.4.0`, `linux` and `x64`'],
    RUNTIME_ROW,
    [['env_kind'], asCode(ENV_KINDS)],
    [['env_markers'], 'yes or no: CI, cloud IDE, container, terminal, display'],
    [['schema_version', 'sample_rate'], "this format's version; the sampling rate"],
    ...(protocolOf(destination).additions?.({ ...destination, joinTrace: trace }) ?? []),
  ];
}

/** Returns the phrase to append to "one summary" if each release gets its own summary, and otherwise `''`. */
export function forEachRelease(links: Links): string {
  return allows(links, 'another_release') ? ' for each release that you ran' : '';
}

function runtimeRows(links: Links): Row[] {
  const [names, holds] = RUNTIME_ROW;
  if (allows(links, 'runtime')) return [RUNTIME_ROW];
  return allows(links, 'sampled_runtime') ? [[names, `${holds}, on one summary in four`]] : [];
}

/** Returns the table rows that describe the properties of an anonymous summary. */
export function summaryRows({ every, epsilon }: Summaries, links: Links): Row[] {
  const counts =
    epsilon === null
      ? 'how often each event and value occurred, blurred by rounding up or down to 1, 2, 4, 8 and so on'
      : `whether each event and value occurred; each answer is flipped with a chance of ${(100 * flipProbability(epsilon)).toPrecision(2)}%`;
  const another: Row = [['another_release'], 'yes, unless it is the release that you ran most'];
  const details: Row = [['details'], `\`${DETAIL_SHARE}\`: only a random quarter of the values is sent`];
  return [
    [['counts'], counts],
    ...(epsilon === null ? [details] : []),
    [['period', 'timestamp'], `\`${every}\`, and its start`],
    [['install_age'], asCode(AGE_NAMES)],
    [['first_in_month'], 'whether it is your first summary of the month'],
    ...(allows(links, 'another_release') ? [another] : []),
    [['app_version', 'os'], `such as ${asCode([allows(links, 'patch') ? '1.4.2' : '1.4'])} and \`linux\``],
    ...(allows(links, 'arch') ? [[['arch'], 'such as `x64`'] as const] : []),
    ...runtimeRows(links),
    [['distinct_id', 'uuid'], 'random, and new each time, so they link nothing'],
    ...(epsilon === null ? [] : [[['epsilon'], `${epsilon}, which sets that chance`] as const]),
  ];
}

/** The one-line description, for users, of the summary that is sent when a new version of the tool first runs. */
export const FIRST_RUN_IN_BRIEF: string = "A summary of a release's first run alone, sent at once";

/** The table row that explains `newcomer` to users. Only the summary of a new version's first run has this property. */
export const NEWCOMER_ROW: Row = [['newcomer'], 'whether it is the first release that you ran'];
