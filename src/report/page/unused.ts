import type { Report } from '../figures/report.js';
import { UNUSED_BELOW, type Unseen } from '../figures/unused.js';
import type { Schema } from '../schema.js';
import { folding } from './charts.js';
import { type Html, html, withCode } from './html.js';
import { percent, whole } from './wording.js';

const NAMES_IN_VIEW = 30;
const KINDS = ['Commands', 'Flags', 'Values of flags', 'Events', 'Fields and values'] as const;

type Kind = (typeof KINDS)[number];

const KIND_OF_FIELD: Record<string, Kind> = { command: 'Commands', flags: 'Flags', flag_values: 'Values of flags' };

/** Returns the heading that an unused item is listed under, such as `Flags`, and its name in that list. */
function groupOf(name: string, declared: Schema | undefined): [Kind, string] {
  const [, field = '', value = ''] = /^command_executed\.(command|flags|flag_values)=(.*)/s.exec(name) ?? [];
  const kind = KIND_OF_FIELD[field];
  if (kind) return [kind, value];
  return [declared?.catalog.has(name) ? 'Events' : 'Fields and values', name];
}

function listOf(things: readonly Unseen[], declared: Schema | undefined): Html {
  const places = things.map(({ name }) => groupOf(name, declared));
  const lines = KINDS.flatMap((kind) => {
    const some = places.filter(([each]) => each === kind).map(([, name]) => html`<code>${name}</code> `);
    return some.length > 0 ? html`<li>${kind}: ${folding(some, (names) => html`${names}`, NAMES_IN_VIEW)}</li>` : [];
  });
  return html`<ul class="unused">${lines}</ul>`;
}

/**
 * Renders the declared items that are unused. For unseen items that may still be in use, it shows an upper bound on
 * their installs.
 */
export function unused(report: Report, declared: Schema | undefined): Html[] {
  const { current, forPage, cannotTell } = report;
  if (!report.unused || !current) return [];
  const rare = forPage.unseen.filter(({ atMost }) => atMost < UNUSED_BELOW);
  const doubtful = forPage.unseen.filter(({ atMost }) => atMost >= UNUSED_BELOW);
  const bounds = [...new Set(doubtful.map(({ atMost }) => atMost))].sort((a, b) => a - b);
  const why = cannotTell.find(({ question }) => question.endsWith('be removed?'))?.because ?? '';
  const answer =
    rare.length > 0
      ? html`${listOf(rare, declared)}<p>Under 5% of today's installs can have used each of these in a week. Those who send no statistics may still use them.</p>`
      : html`<strong>Nothing is known to be unused.</strong> ${withCode(why)}`;
  const doubt = (atMost: number): Html => {
    const howMany =
      atMost < 1
        ? `Up to ${whole(atMost * current.installs)} of ${whole(current.installs)} installs (${percent(atMost)})`
        : 'Any number of installs';
    const things = doubtful.filter((each) => each.atMost === atMost);
    return html`<details><summary>${howMany} might use ${things.length > 1 ? `each of ${things.length} things` : 'one thing'} that few or none reported</summary>
      ${listOf(things, declared)}</details>`;
  };
  return [html`<div class="card wide">${answer}${bounds.map(doubt)}</div>`];
}
