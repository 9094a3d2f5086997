// The subcommands that show events: preview and history.

import type { EventSpec } from '../events/spec.js';
import { CommandError } from './errors.js';
import { readable } from './json-layout.js';
import type { Subcommand } from './subcommand.js';
import { events, paragraphs, wrap } from './text.js';

function caption({ name, purpose, sample, source }: EventSpec): string {
  const note = source === 'user' ? ' (sent only when you ask)' : sample < 1 ? ` (sample rate ${sample})` : '';
  return wrap(`${name}: ${purpose}${note}`);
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
    const specs = [...catalog.values()].filter((spec) => wanted === undefined || spec.name === wanted);
    if (specs.length === 0) {
      throw new CommandError(
        'unknown_event',
        `There is no such event. There are: ${[...catalog.keys()].join(', ')}.`,
        `To see them: ${name} telemetry preview`,
      );
    }
    const shown = engine.preview(wanted);
    const { withheld } = engine.status();
    return {
      json: shown,
      text: paragraphs(
        ...specs.map((spec, at) => `${styles.bold(caption(spec))}\n${readable(shown.events[at] ?? null)}`),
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
    const sent = engine.history();
    return {
      json: { events: sent },
      text: paragraphs(
        sent.map(readable).join('\n'),
        wrap(`${events(sent.length)} in the history. To see what would be sent: ${settings.name} telemetry preview`),
      ),
    };
  },
};
