import { codeOf } from '../../platform/attempt.js';
import { CommandError } from '../errors.js';
import { explain } from '../explain.js';
import type { Call } from './subcommand.js';

/**
 * Returns the path of the default state folder if `error` came from writing there, and not to this run's own folder.
 */
export const folderAtFault = (error: unknown): string | undefined => (error as { folder?: string }).folder;

/**
 * Stores the user's consent decision by calling `choose`, and turns failures into a `CommandError`. `noun` names the
 * decision in the message.
 */
export async function storeChoice(
  { settings, engine }: Call,
  noun: string,
  choose: () => Promise<void>,
): Promise<void> {
  if (!settings.destination.live) {
    const { why, next } = explain(settings, engine.manager().status());
    throw new CommandError('no_destination', `Nothing was stored: ${why}.`, next);
  }
  await choose().catch((error: unknown) => {
    if (codeOf(error) === 'NEEDS_PERSON') {
      const message = 'Nothing was stored: a person has refused this, and a coding agent cannot change that.';
      throw new CommandError(
        'needs_person',
        message,
        `To agree, type this in a terminal yourself: ${settings.invocation} telemetry on`,
      );
    }
    const message = `Your ${noun} could not be stored in ${folderAtFault(error) ?? engine.store.path} (${codeOf(error)}).`;
    throw new CommandError('not_stored', message, `To use another folder, set ${settings.prefix}_TELEMETRY_DIR`);
  });
}
