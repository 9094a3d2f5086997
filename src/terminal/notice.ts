// What users read before they say yes.
import { EVERY_EVENT, type Scope } from '../consent/scope.js';
import type { Settings } from '../engine/settings.js';
import { own } from '../platform/json.js';
import { paragraphs, table, wrap } from './text.js';

/** More than this many would push the question's context off the screen. `preview` shows them all. */
const MAX_LISTED = 12;

function listing({ catalog }: Settings, scope: Scope, describe: (event: string) => string): string {
  const names = [...catalog.keys()].filter((name) => own(scope, name));
  const rows = names.slice(0, MAX_LISTED).map((name): [string, string] => [name, describe(name)]);
  if (names.length > MAX_LISTED) rows.push(['and', names.slice(MAX_LISTED).join(', ')]);
  return rows.length > 0 ? table(rows) : '';
}

function callOuts({ rotateDays }: Settings, scope: Scope): string[] {
  const texts = Object.entries(scope).flatMap(([event, fields]) =>
    Object.keys(fields)
      .filter((name) => ['text', 'listOf(text)'].includes(fields[name] ?? ''))
      .map((name) => `${event}.${name}`),
  );
  const everyEvent = scope[EVERY_EVENT];
  return [
    everyEvent?.install_id ? `Events carry a random ID, replaced every ${rotateDays} days.` : '',
    everyEvent?.trace ? 'Events join the trace in TRACEPARENT, which can link them to other records.' : '',
    texts.length > 0 ? `These fields hold free text: ${texts.join(', ')}.` : '',
  ].filter(Boolean);
}

function footer({ name, options }: Settings): string {
  return table([
    ['See the data', `${name} telemetry preview`],
    ['Stop any time', `${name} telemetry off`],
    ...(options.policyUrl ? [['Policy', options.policyUrl] as const] : []),
  ]);
}

/** All that is collected, and who gets it. */
export function fullNotice(settings: Settings, scope: Scope, lead: string): string {
  const context =
    'Each has the version, OS and kind of environment, and is dropped if a scan finds your login, a path or a secret.';
  return paragraphs(
    wrap(`${lead} usage statistics to ${settings.destination.origin}:`),
    listing(settings, scope, (name) => settings.catalog.get(name)?.purpose ?? ''),
    wrap([context, ...callOuts(settings, scope)].join(' ')),
    footer(settings),
  );
}

/** Only what is new since the user's yes. */
export function additionsNotice(settings: Settings, added: Scope, agreed: Scope): string {
  const describe = (name: string): string => {
    const fields = Object.keys(added[name] ?? {}).join(', ');
    if (own(agreed, name)) return `Also: ${fields}`;
    return `${settings.catalog.get(name)?.purpose}${fields && ` (${fields})`}`;
  };
  return paragraphs(
    wrap(
      `This version of ${settings.name} can add to the usage statistics that you send to ${settings.destination.origin}:`,
    ),
    listing(settings, added, describe),
    wrap([...callOuts(settings, added), 'A no keeps what you already agreed to.'].join(' ')),
    footer(settings),
  );
}
