import type { Engine } from '../../engine/engine.js';
import type { KnownId } from '../../engine/inspect.js';
import type { JsonObject } from '../../platform/json.js';
import { deletedKeys, idNote } from '../deleted-ids.js';
import { CommandError } from '../errors.js';
import type { TerminalSettings } from '../invocation.js';
import { sendOnce } from '../send-once.js';
import { listed, paragraphs, wrap } from '../text.js';
import { notDeleted, sentNote } from './deleting.js';
import type { Subcommand } from './subcommand.js';

/**
 * Sends a `deletion_request` for each install ID, and returns the first request as sent. An ID that was used with
 * another destination is not revealed to this one, and causes an error.
 */
async function requestDeletion(settings: TerminalSettings, engine: Engine, ids: KnownId[]): Promise<JsonObject | null> {
  const foreign = ids.filter(({ destination }) => destination !== settings.destination.origin).map(({ id }) => id);
  let first: JsonObject | null = null;
  for (const { id } of ids.filter((known) => !foreign.includes(known.id))) {
    const sent = await sendOnce(settings, engine, 'deletion_request', {}, { id }).catch((error: unknown) => {
      throw error instanceof CommandError ? error.after('Nothing was deleted.') : error;
    });
    first ??= sent;
  }
  if (foreign.length === 0) return first;
  throw new CommandError(
    'switched_off',
    `Nothing was deleted here: another destination has what was sent under ${listed(foreign)}.`,
    `Ask the maintainers to erase that, then run: ${settings.invocation} telemetry purge`,
  );
}

/** The `telemetry purge` subcommand, which deletes the user's local data and keeps their consent decision. */
export const purge: Subcommand = {
  usage: '[--request-deletion]',
  summary: 'Delete what is stored here; keep your choice',
  details:
    'Deletes the ID, queue, counters and history. With --request-deletion it first asks the maintainers to erase what was sent under your ID and each former one, and deletes nothing if a request fails.',
  flags: { 'request-deletion': { type: 'boolean' } },
  async run({ settings, engine, flags }) {
    const known = engine.manager().ids();
    const ids = known.map(({ id }) => id);
    const wanted = flags['request-deletion'] === true;
    const sent = wanted ? await requestDeletion(settings, engine, known) : null;
    await engine
      .manager()
      .purge()
      .catch((error: unknown) => {
        throw notDeleted(engine.store.path, error);
      });
    return {
      json: { ...engine.manager().status(), ...deletedKeys(ids), sent },
      text: paragraphs(
        sentNote(sent),
        sent &&
          wrap(
            `The maintainers have been asked to erase all that was sent under your ${ids.length > 1 ? 'IDs' : 'ID'}, ${listed(ids)}.`,
          ),
        'No ID, queue, counters or history remain here. Your decision is unchanged.',
        wanted && ids.length === 0 && 'There was no ID, so no deletion was requested.',
        !sent && idNote(ids),
        wrap(`To check: ${settings.invocation} telemetry status`),
      ),
    };
  },
};
