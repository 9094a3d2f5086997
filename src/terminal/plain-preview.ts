// What is collected, in plain words.
import type { Terms } from '../consent/terms.js';
import type { Settings } from '../engine/settings.js';
import type { EventSpec } from '../events/spec.js';
import { own } from '../platform/json.js';
import { contextRows, fieldRows, type Row, splitsOf, summaryRows } from './descriptions.js';
import { paragraphs, table, wrap } from './text.js';

const plain = (markdown: string): string => markdown.replace(/`|\*\*/g, '');

function section(heading: string, rows: readonly Row[]): string {
  const lines = rows.map(([names, holds]) => [names.join(', '), plain(holds)] as const);
  return [wrap(heading), ...(lines.length > 0 ? [table(lines)] : [])].join('\n');
}

function rowsOf(spec: EventSpec, permitted: object): Row[] {
  const split: Row[] = spec.by === undefined ? [] : [[[spec.by], `counted apart: ${splitsOf(spec)}`]];
  return [...split, ...fieldRows(spec)].filter(([[name = '']]) => Object.hasOwn(permitted, name));
}

/** Each event in `terms` with its purpose and what its fields can hold, and once what goes with them all. */
export function plainPreview(settings: Settings, terms: Terms): string {
  const { catalog, options } = settings;
  const shown = new Set<string>();
  const events = [...catalog.values()].flatMap((spec) => {
    const permitted = own(terms.events, spec.name)?.fields;
    if (!permitted) return [];
    const rows = rowsOf(spec, permitted);
    const repeated = rows.filter((row) => shown.has(String(row)));
    for (const row of rows) shown.add(String(row));
    const also = repeated.length > 0 && wrap(`and, as above: ${repeated.map(([names]) => names).join(', ')}`, '  ');
    const fresh = rows.filter((row) => !repeated.includes(row));
    return [section(`${spec.name}: ${spec.purpose}`, fresh), also].filter(Boolean).join('\n');
  });
  const { anonymous } = options;
  if (!anonymous) return paragraphs(...events, section('With each event:', contextRows(settings)));
  const rows = summaryRows({ ...anonymous, context: terms.context });
  return paragraphs(section(`One summary a ${anonymous.every ?? 'week'} is sent:`, rows), ...events);
}
