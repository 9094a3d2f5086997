import type { Report } from '../figures/report.js';
import { compareVersions, mayBeSame } from '../figures/versions.js';
import type { Schema } from '../schema.js';
import { folding } from './charts.js';
import { type Html, html } from './html.js';
import { hasCrowd } from './installs.js';
import { whole } from './wording.js';

const NAMES_IN_VIEW = 30;
const KINDS = ['Commands', 'Flags', 'Values of flags', 'Events', 'Fields and values'] as const;

type Kind = (typeof KINDS)[number];

const KIND_OF_FIELD: Record<string, Kind> = { command: 'Commands', flags: 'Flags', flag_values: 'Values of flags' };

/** The kind of an unused thing, and its name among those of that kind. */
function groupOf(name: string, declared: Schema | undefined): [Kind, string] {
  const [, field = '', value = ''] = /^command_executed\.(command|flags|flag_values)=(.*)/s.exec(name) ?? [];
  const kind = KIND_OF_FIELD[field];
  if (kind) return [kind, value];
  return [declared?.catalog.has(name) ? 'Events' : 'Fields and values', name];
}

/** What few installs use, by its kind. */
export function unused(report: Report, declared: Schema | undefined): Html[] {
  const { unused: names, events, minInstalls } = report;
  if (!names || !hasCrowd(report)) return [];
  const places = names.map((name) => groupOf(name, declared));
  const lines = KINDS.flatMap((kind) => {
    const some = places.filter(([each]) => each === kind).map(([, name]) => html`<code>${name}</code> `);
    return some.length > 0 ? html`<li>${kind}: ${folding(some, (names) => html`${names}`, NAMES_IN_VIEW)}</li>` : [];
  });
  const few = minInstalls > 1 ? `Fewer than ${whole(minInstalls)} installs` : 'No installs';
  const hasNoise = Object.values(events).some((event) => event.unit === 'installs' || event.installs);
  const listsFlags = places.some(([kind]) => kind === 'Flags' || kind === 'Values of flags');
  const mayHideFlags = listsFlags && !events.command_failed?.fields.flags;
  const { version = '' } = declared ?? {};
  const seen = Object.keys(report.releases);
  const isAhead =
    seen.length > 0 &&
    seen.every((each) => !mayBeSame(each, version) && compareVersions(each, version) < 0 && each !== version);
  const note =
    names.length > 0
      ? `${few} reported these${report.input.summaries > 0 ? ' in any one period' : ''}. Those who send no statistics may still use them.`
      : 'Nothing that is declared is known to be unused.';
  return [
    html`<div class="card wide">${lines.length > 0 && html`<ul class="unused">${lines}</ul>`}
    <p>${note}${mayHideFlags && ' Failures tell no flags, so one that has always failed is listed too.'}${isAhead && names.length > 0 && ` The declaration is that of ${version}, which has not reported yet, so what is new in it is listed too.`}${hasNoise && ' Noise can hide that something is unused.'}</p></div>`,
  ];
}
