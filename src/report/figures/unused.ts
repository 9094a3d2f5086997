// What the host declares and today's installs are not seen to use. Whether that is none or a few is not told.
import { own } from '../../platform/json.js';
import { type Dictionary, keyOf } from '../count/dictionary.js';
import { Installs } from '../count/installs.js';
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
  const isSeen = (key: string, labels?: readonly string[]): boolean => {
    const traits = [...(dictionary.traitsByKey.get(key)?.values() ?? [])];
    const wanted = labels ? labels.flatMap((label) => dictionary.traitsByKey.get(key)?.get(label) ?? []) : traits;
    return Installs.areCommon(
      wanted.map((trait) => usage.traits.of(trait)),
      periods,
    );
  };

  /** A hidden count is taken for the largest that it could be, and each of the `silent` installs for a user. */
  function boundOf(event: string, silent: readonly Installs[]): number {
    const [hidden, rate] = [Math.max(0, minInstalls - 1), rateOf(event)];
    // The upper end of the score interval of a Poisson count. An install that did it once is seen at the rate.
    const most = rate < 1 ? (hidden + Z ** 2 / 2 + Z * Math.sqrt(hidden + Z ** 2 / 4)) / rate : hidden;
    const weeks = calendar.current.map((week) =>
      [usage.noisy, ...silent].reduce((sum, each) => sum + each.sumOver(week.periods), most * week.periods.length),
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
      const atMost = canShow(event, name) ? boundOf(event, silent) : 1;
      for (const [suffix, labels] of partsOf(event, name, field)) {
        if (!isSeen(key, labels)) unseen.push({ name: `${event}.${name}${suffix}`, atMost });
      }
    }
  }
  return unseen;
}
