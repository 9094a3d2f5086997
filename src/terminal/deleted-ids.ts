// Users need their install ID to request erasure of the events already sent, so every ID is shown when it is deleted.
import type { Engine } from '../engine/engine.js';
import type { KnownId } from '../engine/inspect.js';
import { listed, wrap } from './text.js';

/** Returns the install IDs in `before` that are no longer stored. */
export function deletedSince(before: readonly KnownId[], engine: Engine): string[] {
  const kept = new Set(
    engine
      .manager()
      .ids()
      .map(({ id }) => id),
  );
  return before.map(({ id }) => id).filter((id) => !kept.has(id));
}

/** Returns the `deletedId` and `deletedIds` keys for a subcommand's JSON output. */
export function deletedKeys(ids: readonly string[]): { deletedId: string | null; deletedIds: readonly string[] } {
  return { deletedId: ids[0] ?? null, deletedIds: ids };
}

/** Returns a sentence that lists deleted install IDs, as in `Your ID was …`. */
export const yourIdWas = (ids: readonly string[]): string =>
  `Your ${ids.length > 1 ? 'IDs were' : 'ID was'} ${listed(ids)}.`;

/** Returns a message that shows the deleted install IDs one last time, or `undefined` if there are none. */
export function idNote(ids: readonly string[]): string | undefined {
  if (ids.length === 0) return undefined;
  const them = ids.length > 1 ? 'them' : 'it';
  return wrap(`${yourIdWas(ids)} Keep ${them} if you want to ask the maintainers to erase what was already sent.`);
}
