import { attempt } from '../../platform/attempt.js';
import { readable } from '../json-layout.js';
import { inPlainWords } from '../plain-history.js';
import { events, paragraphs, wrap } from '../text.js';
import { FORMS, type Subcommand, wantsPlainWords } from './subcommand.js';

/** The `telemetry history` subcommand, which shows the events that were sent. */
export const history: Subcommand = {
  usage: '[--full|--plain]',
  summary: 'Show what was sent, newest last',
  details:
    'Shows each of the latest events whole, in plain words. With --full, or into a pipe, it shows them exactly as they left. --plain gives the plain words into a pipe too. Writes and sends nothing.',
  flags: FORMS,
  run(call) {
    const { invocation } = call.settings;
    const sent = call.engine.manager().history();
    const kept = sent.filter((event) => event.neverSent).length;
    const isPlain = wantsPlainWords(call) && sent.length > 0;
    const entries = sent.map((wire) => (isPlain && attempt(() => inPlainWords(wire))) || readable(wire));
    const note = kept > 0 ? `, of which ${kept} never sent${isPlain ? '' : ' (marked neverSent)'}` : '';
    const total = `${events(sent.length)} in the history${note}.`;
    const ending = isPlain
      ? [`${total} Times are UTC.`, `For the exact data: ${invocation} telemetry history --full`]
      : [`${total} To see what would be sent: ${invocation} telemetry preview`];
    const text = paragraphs(entries.join(isPlain ? '\n\n' : '\n'), ending.map((line) => wrap(line)).join('\n'));
    return { json: { events: sent }, text };
  },
};
