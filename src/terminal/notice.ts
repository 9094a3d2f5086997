// What users read before they say yes.
import { isGeneral } from '../consent/coverage.js';
import type { Term } from '../consent/terms.js';
import type { Settings } from '../engine/settings.js';
import { describeChanges } from './changes.js';
import { paragraphs, table, wrap } from './text.js';

/** More than this many would push the question's context off the screen. `preview` shows them all. */
const MAX_LISTED = 12;

function listing(rows: readonly (readonly [string, string])[], listed: number = MAX_LISTED): string {
  const rest = rows.slice(listed).map(([name]) => name);
  const shown = table(rows.slice(0, listed));
  return rest.length > 0 ? `${shown}\n${wrap(`${rest.join(', ')}.`, `  and ${rest.length} more: `, 2)}` : shown;
}

function freeText(terms: readonly Term[]): string[] {
  const fields = terms.flatMap((term) =>
    term.about === 'field' && (term.limits.item ?? term.limits).kind === 'text' ? `${term.event}.${term.field}` : [],
  );
  return fields.length > 0 ? [`These fields hold free text: ${fields.join(', ')}.`] : [];
}

/** Who gets the data and for how long, as rows of a table. */
export function collectorRows({ collectedBy, retentionDays }: Settings['options']): [string, string][] {
  const rows: [string, string][] = [];
  if (collectedBy) rows.push(['Collected by', `${collectedBy.name} (${collectedBy.contact})`]);
  if (retentionDays) rows.push(['Kept for', `${retentionDays} days`]);
  return rows;
}

function footer({ name, options }: Settings): string {
  return table([
    ...collectorRows(options),
    ['See the data', `${name} telemetry preview`],
    ['Stop any time', `${name} telemetry off`],
    ...(options.policyUrl ? [['Policy', options.policyUrl] as const] : []),
  ]);
}

function whatLeaves({ anonymous }: Settings['options']): string {
  if (!anonymous) {
    return 'Each has the version, OS and kind of environment, and is dropped if a scan finds your login, a path or a secret.';
  }
  const counts = anonymous.epsilon === undefined ? 'rounded counts' : 'used or not, with random noise';
  return `Anonymous: no ID and no single events, only one summary a ${anonymous.every ?? 'week'}. It has ${counts}, the version, the OS and the rough age of the install.`;
}

/** All that is collected under `terms`, and who gets it. */
export function fullNotice(settings: Settings, terms: readonly Term[], lead: string): string {
  return paragraphs(
    wrap(`${lead} usage statistics to ${settings.destination.origin}:`),
    listing(terms.flatMap((term) => (term.about === 'event' ? [[term.event, term.purpose] as const] : []))),
    wrap([whatLeaves(settings.options), ...describeChanges(terms, []).sentences, ...freeText(terms)].join(' ')),
    footer(settings),
  );
}

/** Only what goes beyond the user's yes. */
export function changesNotice(settings: Settings, changes: readonly Term[], agreed: readonly Term[]): string {
  const { rows, sentences } = describeChanges(changes, agreed);
  const general = changes.some(isGeneral);
  const verb = general ? 'changes the terms of' : 'can add to';
  const afterNo = general ? 'After a no, this version sends nothing.' : 'A no keeps what you already agreed to.';
  const changesOld = rows.some(([name]) => agreed.some((term) => 'event' in term && term.event === name));
  return paragraphs(
    wrap(
      `This version of ${settings.name} ${verb} the usage statistics that you send to ${settings.destination.origin}:`,
    ),
    // A name alone would hide how an event has changed.
    listing(rows, changesOld ? Infinity : MAX_LISTED),
    wrap([...sentences, ...freeText(changes), afterNo].join(' ')),
    footer(settings),
  );
}
