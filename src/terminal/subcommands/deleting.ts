// Messages shared by `telemetry off` and `telemetry purge`.

import { codeOf } from '../../platform/attempt.js';
import type { JsonObject } from '../../platform/json.js';
import { CommandError } from '../errors.js';
import { readable } from '../json-layout.js';

/** Returns a message that shows the event that was just sent, or null if none was. */
export const sentNote = (sent: JsonObject | null): string | null => sent && `Sent:\n${readable(sent)}`;

/** Returns the error for when the user's telemetry data in `folder` could not be deleted. */
export function notDeleted(folder: string, error: unknown): CommandError {
  const message = `The data in ${folder} could not be deleted (${codeOf(error)}).`;
  return new CommandError('not_deleted', message, 'Check who owns that folder and run the command again.');
}
