// The subcommands that delete: off and purge.
import { codeOf } from '../platform/attempt.js';
import type { JsonObject } from '../platform/json.js';
import { CommandError } from './errors.js';
import { idNote } from './explain.js';
import { readable } from './json-layout.js';
import { sendOnce } from './send-once.js';
import type { Subcommand } from './subcommand.js';
import { paragraphs, wrap } from './text.js';

const sentNote = (sent: JsonObject | null): string | null => sent && `Sent:\n${readable(sent)}`;

function notDeleted(folder: string, error: unknown): CommandError {
  const message = `The data in ${folder} could not be deleted (${codeOf(error)}).`;
  return new CommandError('not_deleted', message, 'Check who owns that folder and run the command again.');
}

/** `telemetry off` */
export const off: Subcommand = {
  usage: '[--why TEXT]',
  summary: 'Stop, and delete what is stored here',
  details:
    'Stores your no and deletes the ID, queue, counters and history. Sends nothing, except with --why: then TEXT goes out once, under a throwaway ID.',
  flags: { why: { type: 'string' } },
  async run({ settings, engine, flags, styles }) {
    const { choices, store, gate } = engine;
    const { id } = engine.inspect().status();
    await choices()
      .disable('command')
      .catch((error: unknown) => {
        const record = gate.record();
        if (record.decided && !record.enabled && !record.fault)
          throw notDeleted(engine.store.path, error).after('Telemetry is off.');
        const message = `Your no could not be stored in ${store.path} (${codeOf(error)}).`;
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
      if (error.code !== 'switched_off') throw error.after(`Telemetry is off.${id ? ` Your ID was ${id}.` : ''}`);
      unsent = wrap(error.message);
    }
    return {
      json: { ...engine.inspect().status(), deletedId: id, sent },
      text: paragraphs(
        `Telemetry is ${styles.bold('off')}. No ID, queue, counters or history remain here.`,
        idNote(id),
        unsent ?? sentNote(sent),
        wrap(`To turn it on: ${settings.name} telemetry on`),
      ),
    };
  },
};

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
