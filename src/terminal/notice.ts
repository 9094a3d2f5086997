// What users read before they say yes.
import { isNoisy } from '../anonymous/noise.js';
import type { Question } from '../consent/question.js';
import { freeTextIn, sparedRules } from '../consent/spared.js';
import { coversConditions, type Terms } from '../consent/terms.js';
import type { Allowed } from '../declaration/kinds/kind.js';
import { allowedInWords } from '../declaration/kinds/text.js';
import type { Settings } from '../engine/settings.js';
import { own } from '../platform/json.js';
import { describeChanges, linkSentences } from './changes.js';
import { paragraphs, table, wrap } from './text.js';

/** More than this many would push the question's context off the screen. `preview` shows them all. */
const MAX_LISTED = 12;

function listing(rows: readonly (readonly [string, string])[], listed: number = MAX_LISTED): string {
  const rest = rows.slice(listed).map(([name]) => name);
  const shown = table(rows.slice(0, listed));
  return rest.length > 0 ? `${shown}\n${wrap(`${rest.join(', ')}.`, `  and ${rest.length} more: `, 2)}` : shown;
}

/** A sentence for each field that the scanner lets more through in. */
export function allowedSentences(allowed: Readonly<Record<string, readonly string[]>> = {}): string[] {
  return Object.entries(allowed).map(([name, rules]) => `${name} may hold ${allowedInWords(rules as Allowed)}.`);
}

function freeText(terms: Pick<Terms, 'events'>): string[] {
  const fields = freeTextIn(terms);
  if (fields.length === 0) return [];
  const names = fields.map(([name]) => name).join(', ');
  return [`These fields hold free text: ${names}.`, ...allowedSentences(sparedRules(terms))];
}

/** Who gets the data and for how long, as rows of a table. */
export function collectorRows({ collectedBy, retentionDays }: Settings['options']): [string, string][] {
  const rows: [string, string][] = [];
  if (collectedBy) rows.push(['Collected by', `${collectedBy.name} (${collectedBy.contact})`]);
  if (retentionDays) rows.push(['Kept for', `${retentionDays} days`]);
  return rows;
}

/** A field that no purpose would make a user expect. */
function agentSentence({ catalog }: Settings, events: Terms['events']): string[] {
  const hasAgent = ['command_executed', 'command_failed'].some(
    (name) => catalog.get(name)?.source === 'measurement' && own(events, name)?.fields.agent,
  );
  return hasAgent ? ['It records which coding agent, if any, ran a command.'] : [];
}

function footer({ name, options }: Settings, atPrompt: boolean): string {
  return table([
    ...collectorRows(options),
    ['See the data', `${atPrompt ? 'press ? now, or run: ' : ''}${name} telemetry preview`],
    ['Stop any time', `${name} telemetry off`],
    ...(options.policyUrl ? [['Policy', options.policyUrl] as const] : []),
  ]);
}

function whatLeaves(terms: Terms): string {
  const { summaries } = terms;
  if (!summaries) {
    const path = freeTextIn(terms).some(([, allowed]) => allowed.includes('relative_path'))
      ? 'an absolute path'
      : 'a path';
    return `Each has the version, OS and kind of environment. Data in which a scan finds your login, ${path} or a secret is not sent.`;
  }
  const { every, epsilon } = summaries;
  const counts = epsilon === null ? 'rounded counts' : `used or not${isNoisy(epsilon) ? ', with random noise' : ''}`;
  return `Anonymous: no ID and no single events, only one summary a ${every}. It has ${counts}, the version, the OS and the rough age of the install.`;
}

/** All that is collected under `terms`, and who gets it. */
export function fullNotice(settings: Settings, terms: Terms, lead: string, atPrompt = false): string {
  const sentences = [
    whatLeaves(terms),
    ...linkSentences(terms),
    ...agentSentence(settings, terms.events),
    ...freeText(terms),
  ];
  if (settings.destination.kind !== 'file') sentences.push('The server sees your IP address.');
  return paragraphs(
    wrap(`${lead} usage statistics to ${settings.destination.origin}:`),
    listing(Object.entries(terms.events).map(([name, { purpose }]) => [name, purpose])),
    wrap(sentences.join(' ')),
    footer(settings, atPrompt),
  );
}

/** Only what goes beyond the user's yes. */
export function changesNotice(settings: Settings, question: Question): string {
  const { rows, sentences, added } = describeChanges(question);
  const keepsConditions = coversConditions(question.agreed, question.offer);
  const verb = keepsConditions ? 'can add to' : 'changes the terms of';
  const afterNo = keepsConditions
    ? 'A no keeps what you already agreed to.'
    : 'After a no, this version sends nothing.';
  const changesOld = rows.some(([name]) => question.earlier.some((yes) => Object.hasOwn(yes.events, name)));
  return paragraphs(
    wrap(
      `This version of ${settings.name} ${verb} the usage statistics that you send to ${settings.destination.origin}:`,
    ),
    // A name alone would hide how an event has changed.
    listing(rows, changesOld ? Infinity : MAX_LISTED),
    wrap([...sentences, ...agentSentence(settings, added), ...freeText({ events: added }), afterNo].join(' ')),
    footer(settings, true),
  );
}
