// What each property can hold, in Markdown. The disclosure page and the plain preview are both made of these rows.

import { flipChance } from '../anonymous/noise.js';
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

/** Some properties, and what they can hold. */
export type Row = readonly [names: readonly string[], holds: string];

const RUNTIME_ROW: Row = [['runtime', 'runtime_major'], 'such as `node` and `22`'];

const COUNTED_FRAMES = `the place in the tool's own code that an error came from, such as \`dist/build.js:120\`, which shows the exact version; at most ${MAX_FRAMES} different ones in a summary, and never a message`;

/** What a ready-made field is, where its name does not say. */
const ABOUT: Readonly<Record<string, string>> = {
  'command_executed.agent': 'The coding agent',
  'command_executed.arg_count': 'How many arguments',
  'command_executed.task_count': 'How many steps',
  'command_failed.agent': 'The coding agent',
  'telemetry_opt_out.via': 'Where you said no',
  'telemetry_opt_out.reason': 'What you type after --why',
};

/** Each field of an event. Of one that is only counted, the values that are counted. `show` gets each description. */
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

/** What is on every single event, with these links between them. */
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

/** The words after "one summary" if each release gets its own. Otherwise empty. */
export function forEachRelease(links: Links): string {
  return allows(links, 'another_release') ? ' for each release that you ran' : '';
}

function runtimeRows(links: Links): Row[] {
  const [names, holds] = RUNTIME_ROW;
  if (allows(links, 'runtime')) return [RUNTIME_ROW];
  return allows(links, 'sampled_runtime') ? [[names, `${holds}, on one summary in four`]] : [];
}

/** What is in a summary. */
export function summaryRows({ every, epsilon }: Summaries, links: Links): Row[] {
  const counts =
    epsilon === null
      ? 'how often each event and value occurred, blurred by rounding up or down to 1, 2, 4, 8 and so on'
      : `whether each event and value occurred; each answer is flipped with a chance of ${(100 * flipChance(epsilon)).toPrecision(2)}%`;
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

/** What a `release_first_run` is. */
export const FIRST_RUN_IN_BRIEF: string = "A summary of a release's first run alone, sent at once";

/** What a `release_first_run` has that a summary lacks. */
export const NEWCOMER_ROW: Row = [['newcomer'], 'whether it is the first release that you ran'];
