import { isNoisy } from '../../anonymous/noise.js';
import { type EventSpec, RELEASE_FIRST_RUN, SUMMARY } from '../../declaration/spec.js';
import { previewedEvents } from '../../engine/previewed.js';
import type { Settings } from '../../engine/settings.js';
import type { Preview, Status } from '../../engine/status.js';
import type { JsonObject } from '../../platform/json.js';
import { FIRST_RUN_IN_BRIEF } from '../descriptions.js';
import { CommandError } from '../errors.js';
import { readable } from '../json-layout.js';
import { allowedSentences } from '../notice.js';
import { entryOf } from '../plain-history.js';
import { plainPreview } from '../plain-preview.js';
import { events, paragraphs, type Styles, table, wrap } from '../text.js';
import { type Call, FORMS, type Subcommand, wantsPlainWords } from './subcommand.js';

function caption({ name, purpose, sample, source }: EventSpec): string {
  const note = source === 'user' ? ' (sent only when you ask)' : sample < 1 ? ` (sample rate ${sample})` : '';
  return wrap(`${name}: ${purpose}${note}`);
}

/**
 * Returns the heading above a previewed anonymous summary, which says what is counted and how the counts are
 * randomized.
 */
function summaryCaption({ anonymous = {} }: Settings['options'], counted: EventSpec[]): string {
  const { epsilon } = anonymous;
  const drawn = 'a random quarter of the values is kept and counted four times, and each count is rounded at random';
  let blurred = epsilon === undefined ? drawn : 'each count becomes 1 or absent';
  if (epsilon !== undefined && isNoisy(epsilon)) blurred += ', and some are flipped at random';
  const rows = counted.map(({ name, purpose, fields }): [string, string] => {
    const names = Object.keys(fields).join(', ');
    return [name, `${purpose}${names && ` (${names})`}`];
  });
  return `${wrap(`${SUMMARY}: this ${anonymous.every ?? 'week'} so far. Before it leaves, ${blurred}. It counts:`)}\n${table(rows)}`;
}

/** Returns the output of `telemetry preview --full`: each event exactly as it would be sent, then the queued events. */
function exactText({ settings, styles }: Call, shown: Preview, specs: EventSpec[]): string {
  const counted = specs.filter((spec) => spec.counted);
  function captionOf(wire: JsonObject): string {
    const { event, properties } = entryOf(wire);
    const spec = specs.find(({ name }) => name === event);
    if (spec) return styles.bold(caption(spec));
    if (event === RELEASE_FIRST_RUN) return wrap(`${event}: ${FIRST_RUN_IN_BRIEF}. This one has sample values.`);
    if (properties.another_release) return wrap(`${event}: that of another release that you ran.`);
    return summaryCaption(settings.options, counted);
  }
  return paragraphs(
    ...shown.events.map((wire) => `${captionOf(wire)}\n${readable(wire)}`),
    wrap(allowedSentences(shown.allowed).join(' ')),
    withheldNote(shown, styles),
    styles.bold(`Waiting in the queue: ${events(shown.queued.length)}`),
    shown.queued.map(readable).join('\n'),
    wrap(`To see what was sent: ${settings.invocation} telemetry history`),
  );
}

function withheldNote({ withheld }: Preview, styles: Styles): string | undefined {
  return withheld && styles.yellow(wrap(`Not sent, since you have not agreed to it: ${withheld.join(', ')}.`));
}

function plainText({ settings, engine, styles }: Call, shown: Preview, status: Status, specs: EventSpec[]): string {
  const { name, invocation, destination, options } = settings;
  const permit = engine.manager().permit();
  const receiver = destination.origin || 'its maintainers';
  const lead = status.active && permit ? `${name} sends this to` : `Nothing is sent now. If it were, this would go to`;
  const terms = permit ?? engine.declared;
  const waiting = shown.queued.length > 0 && `Waiting: ${events(shown.queued.length, Boolean(options.anonymous))}.`;
  return paragraphs(
    wrap(`${lead} ${receiver}:`),
    plainPreview(
      { ...settings, catalog: new Map(specs.map((spec) => [spec.name, spec])) },
      terms,
      styles,
      terms.rotateDays !== null || engine.manager().ids().length > 0,
    ),
    withheldNote(shown, styles),
    wrap(`${waiting || ''} For the exact data: ${invocation} telemetry preview --full`),
  );
}

/** The `telemetry preview` subcommand, which shows what the tool collects. */
export const preview: Subcommand = {
  usage: '[EVENT] [--full|--plain]',
  summary: 'Show what is collected',
  details:
    "Says in plain words what each event can hold. With EVENT or --full, or into a pipe, it shows the exact data instead: each event with this machine's context and sample values, then what waits to be sent. --plain gives the plain words in every case. Writes and sends nothing.",
  maxOperands: 1,
  flags: FORMS,
  run(call) {
    const { settings, engine, operands, flags } = call;
    const [wanted] = operands;
    const status = engine.manager().status();
    const id = engine.manager().ids()[0]?.id ?? null;
    const specs = previewedEvents(settings, id, wanted);
    if (specs.length === 0) {
      const names = previewedEvents(settings, id).map(({ name }) => name);
      const message = `There is no such event. There are: ${names.join(', ')}.`;
      throw new CommandError('unknown_event', message, `To see them: ${settings.invocation} telemetry preview`);
    }
    const shown = engine.manager().preview(wanted);
    const isPlain = wantsPlainWords(call) && (wanted === undefined || flags.plain === true);
    return { json: shown, text: isPlain ? plainText(call, shown, status, specs) : exactText(call, shown, specs) };
  },
};
