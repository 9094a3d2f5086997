import { codeOf } from '../../platform/attempt.js';
import type { JsonObject } from '../../platform/json.js';
import { CommandError } from '../errors.js';
import { idNote, idsIn } from '../explain.js';
import { sendOnce } from '../send-once.js';
import { listed, paragraphs, wrap } from '../text.js';
import { notDeleted, sentNote } from './deleting.js';
import type { Subcommand } from './subcommand.js';

/** `telemetry off` */
export const off: Subcommand = {
  usage: '[--why TEXT]',
  summary: 'Stop, and delete what is stored here',
  details:
    'Stores your no and deletes the ID, queue, counters and history. Sends nothing, except with --why: then TEXT goes out once, under a throwaway ID.',
  flags: { why: { type: 'string' } },
  async run({ settings, engine, flags, styles }) {
    const { choices, store, gate } = engine;
    const before = engine.inspect().status();
    const ids = idsIn(before);
    await choices()
      .disable('command')
      .catch((error: unknown) => {
        const record = gate.record();
        const isStored = record.decided && !record.enabled && !record.fault;
        const stillOnIn = isStored ? engine.inspect().status().alsoOnIn : store.path;
        if (!stillOnIn) throw notDeleted(store.path, error).after('Telemetry is off.');
        const message = `Your no could not be stored in ${stillOnIn} (${codeOf(error)}).`;
        throw new CommandError(
          'not_stored',
          message,
          `To stop telemetry all the same, set ${settings.prefix}_TELEMETRY=0`,
        );
      });
    let sent: JsonObject | null = null;
    let unsent: string | undefined;
    try {
      const reason = typeof flags.why === 'string' && flags.why.trim();
      if (reason) sent = await sendOnce(settings, engine, 'telemetry_opt_out', { via: 'command', reason });
    } catch (error) {
      if (!(error instanceof CommandError)) throw error;
      if (error.code !== 'switched_off')
        throw error.after(`Telemetry is off.${ids.length > 0 ? ` Your ID was ${listed(ids)}.` : ''}`);
      unsent = wrap(error.message);
    }
    return {
      json: { ...engine.inspect().status(), deletedId: ids[0] ?? null, sent },
      text: paragraphs(
        `Telemetry is ${styles.bold('off')}. No ID, queue, counters or history remain here.`,
        before.alsoOnIn && wrap(`The yes in ${before.alsoOnIn} has ended too.`),
        idNote(ids),
        unsent ?? sentNote(sent),
        wrap(`To turn it on: ${settings.invocation} telemetry on`),
      ),
    };
  },
};
