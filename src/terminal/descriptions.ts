// What each property can hold, in Markdown. The disclosure page and the plain preview are both made of these rows.
import { layoutOf } from '../anonymous/layout.js';
import { flipChance } from '../anonymous/noise.js';
import { protocolOf } from '../destinations/destination.js';
import type { Settings } from '../engine/settings.js';
import { ENV_KINDS } from '../environment/kind.js';
import type { AnonymousOptions } from '../events/declaration.js';
import { asCode } from '../events/kind.js';
import type { EventSpec } from '../events/spec.js';

/** Some properties, and what they can hold. */
export type Row = readonly [names: readonly string[], holds: string];

const RUNTIME_ROW: Row = [['runtime', 'runtime_major'], 'Such as `node` and `22`'];

/** The fields of an event. Of one that is only counted, the values that are counted, but for those of its `by`. */
export function fieldRows(spec: EventSpec): Row[] {
  const values = spec.counted
    ? layoutOf(spec).labels.map(([name, labels]) => [name, asCode(labels)] as const)
    : Object.entries(spec.fields).map(([name, field]) => [name, spec.kindOf(field).describe(field)] as const);
  return values.map(([name, holds]) => {
    const description = spec.fields[name]?.description;
    return [[name], description ? `${description}: ${holds}` : holds];
  });
}

/** The values for each of which an event is counted apart. */
export const splitsOf = (spec: EventSpec): string => asCode(layoutOf(spec).splits.filter((split) => split !== null));

/** What is on every single event. */
export function contextRows({ name, rotateDays, destination }: Settings): Row[] {
  const id =
    rotateDays === undefined
      ? 'Random, and new for every event'
      : `A random ID for this install, replaced every ${rotateDays} days and by \`purge\`. It is a pseudonym: it links your events to each other`;
  return [
    [['distinct_id'], id],
    [['uuid'], 'Random, and new for every event'],
    [['timestamp'], 'The time, floored to the minute'],
    [['app_version'], `The version of ${name}`],
    [['os', 'arch'], 'Such as `linux` and `x64`'],
    RUNTIME_ROW,
    [['schema_version', 'sample_rate'], "The version of this format, and the event's sample rate"],
    [['env_kind'], asCode(ENV_KINDS)],
    [['env_markers'], 'Five booleans: CI, cloud IDE, container, terminal, display'],
    ...(protocolOf(destination).additions?.(destination) ?? []),
  ];
}

/** What is in a summary. */
export function summaryRows({ every = 'week', epsilon, context = [] }: AnonymousOptions): Row[] {
  const counts =
    epsilon === undefined
      ? 'How often each event and each value below occurred, rounded at random to a power of two'
      : `Whether each event and each value below occurred. Each answer is flipped with a chance of ${(100 * flipChance(epsilon)).toPrecision(2)}%`;
  return [
    [['counts'], counts],
    [['period', 'timestamp'], `\`${every}\`, and its start`],
    [['install_age'], asCode(['first_week', 'first_month', 'half_year', 'older'])],
    [['first_in_month'], "Whether it is this install's first summary of the month"],
    [['app_version', 'os'], `Such as ${asCode([context.includes('patch') ? '1.4.2' : '1.4'])} and \`linux\``],
    ...(context.includes('arch') ? [[['arch'], 'Such as `x64`'] as const] : []),
    ...(context.includes('runtime') ? [RUNTIME_ROW] : []),
    [['distinct_id', 'uuid'], 'Random, and new for every summary'],
    ...(epsilon === undefined ? [] : [[['epsilon'], `${epsilon}`] as const]),
  ];
}
