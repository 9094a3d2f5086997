// Finds the declared commands, flags, events and values that current installs are not seen to use. The result does not
// reveal whether nobody uses one or a few do.
import { isDetail } from '../../declaration/summary/details.js';
import { COUNTED_BY } from '../../declaration/summary/layout.js';
import { own } from '../../platform/json.js';
import { type Dictionary, keyOf } from '../count/dictionary.js';
import { Installs, type Period } from '../count/installs.js';
import { FLAG_FIELDS, mayShow, RUN_EVENTS } from '../count/labels.js';
import type { Schema, SchemaField } from '../schema.js';
import type { Calendar } from './calendar.js';
import { periodsOf } from './current.js';
import { Z } from './estimate.js';
import type { Usage } from './usage.js';

/** A declared item is called unused only if the upper bound on its share of current installs is below this. */
export const UNUSED_BELOW = 0.05;

/** The built-in fields whose possible values the maintainer declares, such as command and flag names. */
const NAMED_BY_MAINTAINER = [
  'command_executed.command',
  'command_executed.flags',
  'command_executed.flag_values',
  'task_executed.task_type',
  'heartbeat.milestones',
];

/** A declared command, flag, event or value that too few current installs reported for it to be shown. */
export interface Unseen {
  /** The item's name, in the form `EVENT`, `EVENT.FIELD` or `EVENT.FIELD=VALUE`. */
  readonly name: string;
  /**
   * An upper bound on the share of current installs that used the item in a week. It is 1 if the data could not have
   * shown any use.
   */
  readonly atMost: number;
}

/**
 * Lists the parts of a field that the maintainer could remove: the field itself, or each of its values. Each has a
 * suffix for its name, and the values that show it is used.
 */
function partsOf(event: string, name: string, field: SchemaField): [suffix: string, labels: string[]][] {
  const { labelsAre, unusedLabel } = field.kind;
  const labels = field.labels?.filter((label) => !/(^|=)other$/.test(label) && mayShow(label, 'label')) ?? [];
  // The heartbeat's counters are treated like custom fields, because the maintainer declares them too.
  if (unusedLabel !== undefined && (field.isOwn || event === 'heartbeat')) {
    return [['', labels.filter((label) => label !== unusedLabel)]];
  }
  if (!field.isOwn && !NAMED_BY_MAINTAINER.includes(`${event}.${name}`)) return [];
  // Using `--no-clean` counts as using the flag `clean`.
  if (name === 'flags' && !field.isOwn) return labels.map((label) => [`=${label}`, [label, `no-${label}`]]);
  if (labelsAre === 'choices') return labels.map((label) => [`=${label}`, [label]]);
  return field.labels ? [['', [...field.labels]]] : [];
}

/**
 * Returns an upper bound on the installs that use something which fewer than `minInstalls` reported, if each reports it
 * with probability `rate`. It is the top of the 95% score interval for `minInstalls` − 1 observations.
 */
export function maxHiddenInstalls(minInstalls: number, rate: number): number {
  const [hidden, pull] = [Math.max(0, minInstalls - 1), Z ** 2 * (1 - rate)];
  return (hidden + pull / 2 + Math.sqrt(pull * hidden + pull ** 2 / 4)) / rate;
}

/** The data about current installs that is needed to decide what is unused. */
export interface CurrentUsage {
  readonly usage: Usage;
  readonly dictionary: Dictionary;
  readonly calendar: Calendar;
  readonly installs: number;
  readonly minInstalls: number;
  /** Returns an event's sampling rate. */
  rateOf(event: string): number;
}

/**
 * Returns the declared commands, flags, events and values that are not seen in use, in the order declared. An unseen
 * custom event is listed once, without its fields.
 */
export function unseenOf({ catalog }: Schema, evidence: CurrentUsage): Unseen[] {
  const { usage, dictionary, calendar, installs, minInstalls, rateOf } = evidence;
  const periods = periodsOf(calendar);
  // Include the extra summaries that an install sends when it ran several releases in one period. They are left out of
  // shares of installs, but still show that a command or flag is used.
  const withReleases = [...Installs.unionOf([usage.active]).keys()].filter(({ source, firstDay }) =>
    periods.some((period) => period.source === source && period.firstDay === firstDay),
  );
  const isSeen = (key: string, labels?: readonly string[]): boolean => {
    const traits = [...(dictionary.traitsByKey.get(key)?.values() ?? [])];
    const wanted = labels ? labels.flatMap((label) => dictionary.traitsByKey.get(key)?.get(label) ?? []) : traits;
    return Installs.areCommon(
      wanted.map((trait) => usage.traits.of(trait)),
      withReleases,
    );
  };

  /**
   * Returns an upper bound on the share of installs that use something which too few reported to publish. It assumes
   * the largest count below the threshold, and that all `silent` installs, which could not report it, use it.
   */
  function boundOf(event: string, silent: readonly Installs[], areDetails = false): number {
    const mostIn = (period: Period): number => {
      const drawing = areDetails ? usage.drawing.countIn(period) : 0;
      const ofDetails = Math.min(
        maxHiddenInstalls(minInstalls, 1) + drawing,
        maxHiddenInstalls(minInstalls, 1 / usage.detailWeightIn([period])),
      );
      return Math.max(ofDetails, maxHiddenInstalls(minInstalls, rateOf(event)));
    };
    const weeks = calendar.current.map(({ periods: all }) =>
      [...all.map(mostIn), ...[usage.noisy, ...silent].map((each) => each.sumOver(all))].reduce((a, b) => a + b),
    );
    return Math.min(1, Math.max(...weeks) / installs);
  }

  /**
   * Returns true if the data could reveal that a field is used. Flags must also arrive from failed runs. A built-in
   * field is always filled in, so if it never arrives, users opted out of it.
   */
  function canShow(event: string, name: string): boolean {
    if (!RUN_EVENTS.includes(event) || !FLAG_FIELDS.includes(name))
      return isSeen(keyOf(event, name)) || isSeen(`${event}.`);
    const failuresTell = own(catalog.get('command_failed')?.fields, name) && !usage.failuresLackFlags(periods);
    return Boolean(failuresTell) && Installs.areCommon(Object.values(usage.tellingFlags[name] ?? {}), periods);
  }

  const unseen: Unseen[] = [];
  for (const [event, spec] of catalog) {
    // Skip the fields that `command_failed` shares with `command_executed`, so that each is checked only once.
    const fields = Object.entries(spec.fields).filter(
      ([name]) => event !== 'command_failed' || !own(catalog.get('command_executed')?.fields, name),
    );
    if (spec.isOwn && !isSeen(`${event}.`)) {
      unseen.push({ name: event, atMost: boundOf(event, []) });
      continue;
    }
    for (const [name, field] of fields) {
      const key = keyOf(event, name);
      const silent = [usage.unsureOf(key, periods), ...(RUN_EVENTS.includes(event) ? [usage.withoutRuns] : [])];
      const areDetails = isDetail(event, name) && name !== (spec.by ?? COUNTED_BY.get(event));
      const atMost = canShow(event, name) ? boundOf(event, silent, areDetails) : 1;
      for (const [suffix, labels] of partsOf(event, name, field)) {
        if (!isSeen(key, labels)) unseen.push({ name: `${event}.${name}${suffix}`, atMost });
      }
    }
  }
  return unseen;
}
