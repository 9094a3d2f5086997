// The subcommands that show events: preview and history.
import { isNoisy } from '../anonymous/noise.js';
import type { Settings } from '../engine/settings.js';
import { type EventSpec, SUMMARY } from '../events/spec.js';
import { CommandError } from './errors.js';
import { readable } from './json-layout.js';
import { allowedSentences } from './notice.js';
import type { Subcommand } from './subcommand.js';
import { events, paragraphs, table, wrap } from './text.js';

function caption({ name, purpose, sample, source }: EventSpec): string {
  const note = source === 'user' ? ' (sent only when you ask)' : sample < 1 ? ` (sample rate ${sample})` : '';
  return wrap(`${name}: ${purpose}${note}`);
}

/** What anonymous mode counts, above the summary so far. */
function summaryCaption({ anonymous = {} }: Settings['options'], counted: EventSpec[]): string {
  const { epsilon } = anonymous;
  let blurred = epsilon === undefined ? 'each count is rounded at random' : 'each count becomes 1 or absent';
  if (epsilon !== undefined && isNoisy(epsilon)) blurred += ', and some are flipped at random';
  const rows = counted.map(({ name, purpose, fields }): [string, string] => {
    const names = Object.keys(fields).join(', ');
    return [name, `${purpose}${names && ` (${names})`}`];
  });
  return `${wrap(`${SUMMARY}: this ${anonymous.every ?? 'week'} so far. Before it leaves, ${blurred}. It counts:`)}\n${table(rows)}`;
}

/** `telemetry preview` */
export const preview: Subcommand = {
  usage: '[EVENT]',
  summary: 'Show events as they would be sent',
  details:
    "Shows each event with this machine's context and sample values, then what waits in the queue. Writes and sends nothing.",
  maxOperands: 1,
  run({ settings, engine, operands: [wanted], styles }) {
    const { name, catalog } = settings;
    const isCounted = (spec: EventSpec): boolean => spec.counted === true;
    const isWanted = (spec: EventSpec): boolean =>
      wanted === undefined || spec.name === wanted || (wanted === SUMMARY && isCounted(spec));
    const specs = [...catalog.values()].filter(isWanted);
    if (specs.length === 0) {
      throw new CommandError(
        'unknown_event',
        `There is no such event. There are: ${[...catalog.keys()].join(', ')}.`,
        `To see them: ${name} telemetry preview`,
      );
    }
    const shown = engine.inspect().preview(wanted);
    const { withheld = [] } = shown;
    const captions = specs.filter((spec) => !isCounted(spec)).map((spec) => styles.bold(caption(spec)));
    if (specs.some(isCounted)) captions.unshift(summaryCaption(settings.options, specs.filter(isCounted)));
    return {
      json: shown,
      text: paragraphs(
        ...captions.map((text, at) => `${text}\n${readable(shown.events[at] ?? null)}`),
        wrap(allowedSentences(shown.allowed).join(' ')),
        withheld.length > 0 &&
          styles.yellow(wrap(`Not sent, since you have not agreed to it: ${withheld.join(', ')}.`)),
        styles.bold(`Waiting in the queue: ${events(shown.queued.length)}`),
        shown.queued.map(readable).join('\n'),
        wrap(`To see what was sent: ${name} telemetry history`),
      ),
    };
  },
};

/** `telemetry history` */
export const history: Subcommand = {
  usage: '',
  summary: 'Show what was sent, newest last',
  details: 'Shows the latest events exactly as they left. Writes and sends nothing.',
  run({ settings, engine }) {
    const sent = engine.inspect().history();
    const kept = sent.filter((event) => event.neverSent).length;
    const note = kept > 0 ? `, of which ${kept} never sent (marked neverSent)` : '';
    return {
      json: { events: sent },
      text: paragraphs(
        sent.map(readable).join('\n'),
        wrap(
          `${events(sent.length)} in the history${note}. To see what would be sent: ${settings.name} telemetry preview`,
        ),
      ),
    };
  },
};
