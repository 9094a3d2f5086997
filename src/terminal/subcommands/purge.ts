import type { JsonObject } from '../../platform/json.js';
import { CommandError } from '../errors.js';
import { idNote } from '../explain.js';
import { sendOnce } from '../send-once.js';
import { paragraphs, wrap } from '../text.js';
import { notDeleted, sentNote } from './deleting.js';
import type { Subcommand } from './subcommand.js';

/** `telemetry purge` */
export const purge: Subcommand = {
  usage: '[--request-deletion]',
  summary: 'Delete what is stored here; keep your choice',
  details:
    'Deletes the ID, queue, counters and history. With --request-deletion it first asks the maintainers to erase what was sent under your ID, and deletes nothing if that request fails.',
  flags: { 'request-deletion': { type: 'boolean' } },
  async run({ settings, engine, flags }) {
    const { id, decided } = engine.inspect().status();
    const wanted = flags['request-deletion'] === true;
    let sent: JsonObject | null = null;
    // An ID that was agreed for an earlier destination means nothing to the present one.
    if (wanted && id && !decided) {
      const message = `Nothing was deleted: your ID ${id} was used with another destination.`;
      throw new CommandError(
        'switched_off',
        message,
        `Give that ID to the maintainers, then run: ${settings.name} telemetry purge`,
      );
    }
    if (wanted && id) {
      sent = await sendOnce(settings, engine, 'deletion_request', {}, { id }).catch((error: unknown) => {
        throw error instanceof CommandError ? error.after('Nothing was deleted.') : error;
      });
    }
    await engine
      .choices()
      .purge()
      .catch((error: unknown) => {
        throw notDeleted(engine.store.path, error);
      });
    return {
      json: { ...engine.inspect().status(), deletedId: id, sent },
      text: paragraphs(
        sentNote(sent),
        sent && wrap(`The maintainers have been asked to erase all that was sent under your ID, ${id}.`),
        'No ID, queue, counters or history remain here. Your decision is unchanged.',
        wanted && !id && 'There was no ID, so no deletion was requested.',
        !sent && idNote(id),
        wrap(`To check: ${settings.name} telemetry status`),
      ),
    };
  },
};
