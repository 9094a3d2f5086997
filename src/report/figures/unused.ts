// What the host declares and few installs use. Whether that is none or a few is not told.
import { Cell } from '../count/cell.js';
import { mayShow, RUN_EVENTS } from '../count/labels.js';
import type { Column, Entry } from '../count/table.js';
import type { Schema, SchemaField } from '../schema.js';
import type { Estimator } from './estimate.js';
import { fieldsOf } from './events.js';
import { byLabel } from './fold.js';

/** The ready-made fields whose values the host has named. */
const NAMED_BY_HOST = [
  'command_executed.command',
  'command_executed.flags',
  'command_executed.flag_values',
  'task_executed.task_type',
  'heartbeat.milestones',
];

/** Tells whether cells are in use. Noise sets every cell, so of noisy ones it must be ruled out that they are. */
function usageTest(ofNoise: Estimator, minInstalls: number): (cells: readonly Cell[]) => boolean {
  const isNoisy = (cell: Cell): boolean => [...cell.reports.keys()].some(({ kind }) => kind === 'noisy');
  return (cells) =>
    Cell.areCommon(cells.filter((cell) => !isNoisy(cell))) ||
    ofNoise(cells.filter(isNoisy)).high >= Math.max(1, minInstalls);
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

const cellsIn = (column: Column | undefined): Cell[] => [...(column?.cells.values() ?? []), column?.lists ?? []].flat();

/** What is known of the data as a whole. */
export interface Seen {
  entriesOf(event: string): Entry[];
  readonly ofNoise: Estimator;
  /** The IDs and summaries. */
  readonly senders: number;
  /** The commands that fail more often than they did. */
  readonly failing: ReadonlySet<string>;
}

/** The names of what is unused, in the declared order. An unused event stands for its fields too. */
export function unusedOf(
  { catalog }: Schema,
  { entriesOf, ofNoise, senders, failing }: Seen,
  minInstalls: number,
): string[] {
  const isUsed = usageTest(ofNoise, minInstalls);
  const unused: string[] = [];
  for (const [event, spec] of catalog) {
    // Sampling must leave room for enough installs to show.
    if (senders * spec.sample < (spec.sample < 1 ? 2 : 1) * minInstalls) continue;
    // A command that always fails or is cancelled is in use too.
    const entries = event === 'command_executed' ? RUN_EVENTS.flatMap(entriesOf) : entriesOf(event);
    if (spec.isOwn && !isUsed(entries.map(({ total }) => total))) {
      unused.push(event);
      continue;
    }
    const { fields } = fieldsOf(entries, spec);
    const arrives = (name: string, some: readonly Entry[], cells: readonly Cell[] = []): boolean =>
      isUsed([...cells, ...some.flatMap(({ columns }) => cellsIn(columns.get(name)))]);
    /** A flag that always fails would be in the failures alone. */
    const mayHide = (name: string): boolean =>
      name.startsWith('flag') &&
      [...failing].some(
        (command) =>
          !arrives(
            name,
            entries.filter(({ part, ending }) => ending && part === command),
          ),
      );
    for (const [name, field] of Object.entries(spec.fields)) {
      const cells = byLabel(fields.get(name) ?? []);
      // A ready-made field is always filled in. If it does not arrive, it is withheld.
      if (!field.isOwn && (!arrives(name, entries, [...cells.values()].flat()) || mayHide(name))) continue;
      for (const [suffix, labels] of partsOf(event, name, field)) {
        if (!isUsed(labels.flatMap((label) => cells.get(label) ?? []))) unused.push(`${event}.${name}${suffix}`);
      }
    }
  }
  return unused;
}
