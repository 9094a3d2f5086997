import { allows, type Terms } from '../../consent/terms.js';
import { POSTPONED } from '../../destinations/reply.js';
import type { Problem, Status } from '../../engine/status.js';
import { explain } from '../explain.js';
import { allowedSentences, collectorRows } from '../notice.js';
import { events, paragraphs, table, totalsIn, when, wrap } from '../text.js';
import type { Subcommand } from './subcommand.js';

const PROBLEMS: Record<Problem['code'], string> = {
  unreadable: 'cannot be read. Turning telemetry on or off repairs it.',
  newer: 'was written by a newer version. Turning telemetry on or off replaces it.',
  other_owner: 'belongs to another user, perhaps after sudo.',
  no_home: 'is in a home folder that does not exist.',
  read_only: 'is read-only, so it cannot be written to.',
  full: 'is on a full disk.',
  damaged: 'was damaged. An unknown number of counts is lost.',
};

const inUtc = (time: string): string => `${when(String(time))} UTC`;

function lastDelivery({ lastDelivery: last }: Status, areSummaries: boolean): string {
  if (!last) return 'none';
  if (last.error === 'PARTLY_REFUSED') return `${inUtc(last.at)}, the server refused some or all of it`;
  if (last.error === POSTPONED) return `${inUtc(last.at)}, the server is not yet ready for this version`;
  return `${inUtc(last.at)}, ${last.error ? `failed: ${last.error}` : `${events(last.sent, areSummaries)} sent`}`;
}

function losses(status: Status): string {
  const causes = (['evicted', 'refused', 'damaged'] as const).filter((cause) => status[cause] > 0);
  return causes.length > 0 ? ` (${causes.map((cause) => `${status[cause]} ${cause}`).join(', ')})` : '';
}

function summariesSent(terms: Terms): string | undefined {
  if (!terms.summaries) return undefined;
  const each = allows(terms, 'another_release') ? ' for each release' : '';
  const firstRuns = allows(terms, 'release_first_run') ? ", and a release's first run" : '';
  return `one anonymous summary a ${terms.summaries.every}${each}${firstRuns}`;
}

/** The `telemetry status` subcommand, which shows whether telemetry is on and why. */
export const status: Subcommand = {
  usage: '',
  summary: 'Show whether telemetry is on, and why',
  details: 'Also shows your ID, where events go and what became of them. Writes nothing.',
  run({ settings, engine, styles }) {
    const now = engine.manager().status();
    const { name, invocation, options } = settings;
    const { why, next } = explain(settings, now);
    const word = now.active ? 'on' : now.reason === 'local' ? 'local' : 'off';
    const rows: [string, string | null | undefined][] = [
      [
        'Decided',
        now.decidedAt && `${now.enabled ? 'yes' : now.reason === 'local' ? 'local' : 'no'}, ${inUtc(now.decidedAt)}`,
      ],
      ['ID', now.id ?? 'none'],
      ['Former IDs', now.formerIds && `${now.formerIds.join(', ')}, kept only for a deletion request`],
      ['Other IDs', now.idsInDefaultFolder && `${now.idsInDefaultFolder.join(', ')}, of runs without XDG_CONFIG_HOME`],
      ['Destination', now.destination ?? 'none'],
      ...collectorRows(options),
      [now.active ? 'Sends' : 'Would send', summariesSent(engine.manager().permit() ?? engine.declared)],
      ['Counted so far', now.counts && (totalsIn(now.counts) || 'nothing')],
      ['Next summary', now.nextSummary && `with the first run from ${now.nextSummary} (UTC)`],
      ['Folder', now.directory],
      ['Events', `${now.queued} queued, ${now.rejected} rejected, ${now.lost} lost${losses(now)}`],
      ['Last delivery', lastDelivery(now, Boolean(options.anonymous))],
      ['Withheld', now.withheld.join(', ')],
      ['Free text', allowedSentences(now.allowed).join(' ')],
      ['See the data', `${invocation} telemetry preview`],
      ['Policy', options.policyUrl],
    ];
    const headline = wrap(`Telemetry is ${word} for ${name}: ${why}.`);
    return {
      json: now,
      text: paragraphs(
        headline.replace(` ${word}`, ` ${(now.active ? styles.green : styles.bold)(word)}`),
        table(rows.filter((row): row is [string, string] => Boolean(row[1]))),
        now.rejected > 0 && wrap('A rejected event is one that a scan stopped, since it may hold personal data.'),
        ...now.problems.map(({ code, path }) => styles.yellow(wrap(`${path} ${PROBLEMS[code]}`))),
        now.alsoOnIn &&
          wrap(`A yes is also stored in ${now.alsoOnIn}, for runs without XDG_CONFIG_HOME. "off" ends both.`),
        wrap(next),
        now.withheld.length > 0 && wrap(`To send what is withheld too: ${invocation} telemetry on`),
      ),
    };
  },
};
