import type { Engine } from '../../engine/engine.js';
import type { Status } from '../../engine/status.js';
import type { JsonObject } from '../../platform/json.js';
import { readFormerId } from '../../store/former-id.js';
import { CommandError } from '../errors.js';
import { idNote, idsIn } from '../explain.js';
import type { TerminalSettings } from '../invocation.js';
import { sendOnce } from '../send-once.js';
import { listed, paragraphs, wrap } from '../text.js';
import { notDeleted, sentNote } from './deleting.js';
import type { Subcommand } from './subcommand.js';

/** Sends a request for each ID, and gives the last as it left. An ID goes only to the origin that it was used with. */
async function requestDeletion(settings: TerminalSettings, engine: Engine, status: Status): Promise<JsonObject | null> {
  const former = readFormerId(engine.store, engine.effects.now());
  const isFormerForeign = former !== undefined && former.destination !== settings.destination.origin;
  const foreign = (!status.decided && status.id) || (isFormerForeign && former.id);
  if (foreign) {
    const message = `Nothing was deleted: your ID ${foreign} was used with another destination.`;
    throw new CommandError(
      'switched_off',
      message,
      `Give that ID to the maintainers, then run: ${settings.invocation} telemetry purge`,
    );
  }
  let sent: JsonObject | null = null;
  for (const id of idsIn(status)) {
    sent = await sendOnce(settings, engine, 'deletion_request', {}, { id }).catch((error: unknown) => {
      throw error instanceof CommandError ? error.after('Nothing was deleted.') : error;
    });
  }
  return sent;
}

/** `telemetry purge` */
export const purge: Subcommand = {
  usage: '[--request-deletion]',
  summary: 'Delete what is stored here; keep your choice',
  details:
    'Deletes the ID, queue, counters and history. With --request-deletion it first asks the maintainers to erase what was sent under your ID, and deletes nothing if that request fails.',
  flags: { 'request-deletion': { type: 'boolean' } },
  async run({ settings, engine, flags }) {
    const status = engine.inspect().status();
    const ids = idsIn(status);
    const wanted = flags['request-deletion'] === true;
    const sent = wanted ? await requestDeletion(settings, engine, status) : null;
    await engine
      .choices()
      .purge()
      .catch((error: unknown) => {
        throw notDeleted(engine.store.path, error);
      });
    return {
      json: { ...engine.inspect().status(), deletedId: ids[0] ?? null, sent },
      text: paragraphs(
        sentNote(sent),
        sent && wrap(`The maintainers have been asked to erase all that was sent under your ID, ${listed(ids)}.`),
        'No ID, queue, counters or history remain here. Your decision is unchanged.',
        wanted && ids.length === 0 && 'There was no ID, so no deletion was requested.',
        !sent && idNote(ids),
        wrap(`To check: ${settings.invocation} telemetry status`),
      ),
    };
  },
};
