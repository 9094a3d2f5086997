// What the host declares and today's installs are not seen to use. Whether that is none or a few is not told.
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

/** A thing is unused only if a smaller share of today's installs can have used it. */
export const UNUSED_BELOW = 0.05;

/** The ready-made fields whose values the host has named. */
const NAMED_BY_HOST = [
  'command_executed.command',
  'command_executed.flags',
  'command_executed.flag_values',
  'task_executed.task_type',
  'heartbeat.milestones',
];

/** A declared thing that too few of today's installs reported for it to be shown. */
export interface Unseen {
  /** `EVENT`, `EVENT.FIELD` or `EVENT.FIELD=VALUE` */
  readonly name: string;
  /** The largest share of today's installs that can have used it in a week. It is 1 if the data could not have shown it. */
  readonly atMost: number;
}

/** Each thing about a field that could be removed: the end of its name, and the labels that show it in use. */
function partsOf(event: string, name: string, field: SchemaField): [suffix: string, labels: string[]][] {
  const { labelsAre, unusedLabel } = field.kind;
  const labels = field.labels?.filter((label) => !/(^|=)other$/.test(label) && mayShow(label, 'label')) ?? [];
  // The counters of the heartbeat are the host's too.
  if (unusedLabel !== undefined && (field.isOwn || event === 'heartbeat')) {
    return [['', labels.filter((label) => label !== unusedLabel)]];
  }
  if (!field.isOwn && !NAMED_BY_HOST.includes(`${event}.${name}`)) return [];
  // `--no-clean` needs `clean`.
  if (name === 'flags' && !field.isOwn) return labels.map((label) => [`=${label}`, [label, `no-${label}`]]);
  if (labelsAre === 'choices') return labels.map((label) => [`=${label}`, [label]]);
  return field.labels ? [['', [...field.labels]]] : [];
}

/** The most installs that can have done a hidden thing, if each is seen at this `rate`: the upper end of a score interval. */
export function mostBehind(minInstalls: number, rate: number): number {
  const [hidden, pull] = [Math.max(0, minInstalls - 1), Z ** 2 * (1 - rate)];
  return (hidden + pull / 2 + Math.sqrt(pull * hidden + pull ** 2 / 4)) / rate;
}

/** What is known of today's installs. */
export interface Evidence {
  readonly usage: Usage;
  readonly dictionary: Dictionary;
  readonly calendar: Calendar;
  readonly installs: number;
  readonly minInstalls: number;
  /** The share of an event's captures that is sent. */
  rateOf(event: string): number;
}

/** The things that are not seen in use, in the declared order. An event that is not seen stands for its fields too. */
export function unseenOf({ catalog }: Schema, evidence: Evidence): Unseen[] {
  const { usage, dictionary, calendar, installs, minInstalls, rateOf } = evidence;
  const periods = periodsOf(calendar);
  // What installs do with a release that is not their busiest is in no share, but it is in use.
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

  /** A hidden count is taken for the largest that it could be, and each of the `silent` installs for a user. */
  function boundOf(event: string, silent: readonly Installs[], areDetails = false): number {
    const mostIn = (period: Period): number => {
      const drawing = areDetails ? usage.drawing.countIn(period) : 0;
      const ofDetails = Math.min(
        mostBehind(minInstalls, 1) + drawing,
        mostBehind(minInstalls, 1 / usage.detailWeightIn([period])),
      );
      return Math.max(ofDetails, mostBehind(minInstalls, rateOf(event)));
    };
    const weeks = calendar.current.map(({ periods: all }) =>
      [...all.map(mostIn), ...[usage.noisy, ...silent].map((each) => each.sumOver(all))].reduce((a, b) => a + b),
    );
    return Math.min(1, Math.max(...weeks) / installs);
  }

  /** A ready-made field is always filled in. If it does not arrive, it is withheld. */
  function canShow(event: string, name: string): boolean {
    if (!RUN_EVENTS.includes(event) || !FLAG_FIELDS.includes(name))
      return isSeen(keyOf(event, name)) || isSeen(`${event}.`);
    const failuresTell = own(catalog.get('command_failed')?.fields, name) && !usage.failuresLackFlags(periods);
    return Boolean(failuresTell) && Installs.areCommon(Object.values(usage.tellingFlags[name] ?? {}), periods);
  }

  const unseen: Unseen[] = [];
  for (const [event, spec] of catalog) {
    // The host's fields of a run are looked at once, under `command_executed`.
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
