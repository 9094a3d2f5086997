import { readRecord } from '../../consent/record.js';
import { codeOf } from '../../platform/attempt.js';
import type { JsonObject } from '../../platform/json.js';
import { deletedKeys, deletedSince, idNote, yourIdWas } from '../deleted-ids.js';
import { CommandError } from '../errors.js';
import { sendOnce } from '../send-once.js';
import { paragraphs, wrap } from '../text.js';
import { notDeleted, sentNote } from './deleting.js';
import { folderAtFault } from './store-choice.js';
import type { Subcommand } from './subcommand.js';

/** The `telemetry off` subcommand, which stores the user's opt-out and deletes their local data. */
export const off: Subcommand = {
  usage: '[--why TEXT]',
  summary: 'Stop, and delete what is stored here',
  details:
    'Stores your no and deletes the ID, queue, counters and history. Sends nothing, except with --why: then TEXT goes out once, under a throwaway ID.',
  flags: { why: { type: 'string' } },
  async run({ settings, engine, flags, styles }) {
    const { manager, store } = engine;
    const before = manager().status();
    const idsBefore = manager().ids();
    await manager()
      .disable('command')
      .catch((error: unknown) => {
        const record = readRecord(store);
        const isStored = record.decided && !record.enabled && !record.local && !record.fault;
        const stillOnIn = isStored ? folderAtFault(error) : store.path;
        if (!stillOnIn) throw notDeleted(store.path, error).after('Telemetry is off.');
        const message = `Your no could not be stored in ${stillOnIn} (${codeOf(error)}).`;
        throw new CommandError(
          'not_stored',
          message,
          `To stop telemetry all the same, set ${settings.prefix}_TELEMETRY=0`,
        );
      });
    const ids = deletedSince(idsBefore, engine);
    let sent: JsonObject | null = null;
    let unsent: string | undefined;
    try {
      const reason = typeof flags.why === 'string' && flags.why.trim();
      if (reason) sent = await sendOnce(settings, engine, 'telemetry_opt_out', { via: 'command', reason });
    } catch (error) {
      if (!(error instanceof CommandError)) throw error;
      if (error.code !== 'switched_off')
        throw error.after(`Telemetry is off.${ids.length > 0 ? ` ${yourIdWas(ids)}` : ''}`);
      unsent = wrap(error.message);
    }
    return {
      json: { ...engine.manager().status(), ...deletedKeys(ids), sent },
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
