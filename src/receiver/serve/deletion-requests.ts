// Tracks the deletion requests of `askfirst serve`, from their arrival until a day after the erasure.

import { codedError } from '../../platform/attempt.js';
import { elapsed, sleep } from '../../platform/time.js';
import { createRecentErasures, erasuresIn } from '../recent-erasures.js';
import type { Accepted } from '../reception.js';
import type { Appender } from './append.js';
import { closeRequests, erase, requestErasure } from './erasure.js';
import { pruneErasures, readErasures, takeSignal, writeErasures } from './erasure-files.js';
import { requestedIn } from './folder.js';
import { strayFileFinder, straysInWords } from './stray-files.js';

/**
 * Limits on open deletion requests, which anyone can send. Above `healthy`, `/health` warns. Above the other two, new
 * requests get a 503. Real clients send one request at a time, so `singly` is higher to leave room for them during a
 * flood of forged batches.
 */
const MAX_OPEN = { healthy: 1000, inBatches: 20_000, singly: 40_000 };
const BACKLOG = `Over ${MAX_OPEN.healthy} deletion requests are open. They may be made up, and real ones can be turned away.`;
/** How long a batch waits for a pending erasure of its install ID before it gets a 503. */
const PATIENCE_MS = 5000;

/** Warnings for `/health` about problems that hold up erasure. */
export interface ErasureTroubles {
  readonly erasureBacklog?: string;
  readonly strayFiles?: string;
}

/** The pending and recent deletion requests of a data folder. */
export interface DeletionRequests {
  /** Records a batch's deletion requests, and resolves once they are synced to disk. */
  take(accepted: Accepted): Promise<void>;
  /**
   * Drops events that predate an erasure of their ID. Calls `append` for the rest once no pending request would erase
   * them too, and rejects if that takes too long.
   */
  screen(accepted: Accepted, append: () => Promise<void>): Promise<void>;
  /**
   * Erases the requested IDs. Resolves to false if requests stay open because another file in the data folder, such as
   * a backup, may still hold their events.
   */
  carryOut(): Promise<boolean>;
  troubles(): ErasureTroubles;
}

/** Creates the tracker of deletion requests for a data folder, and resumes any that an earlier process left open. */
export function createDeletionRequests(folder: string, appender: Appender): DeletionRequests {
  const recent = createRecentErasures();
  const findStrays = strayFileFinder(folder);
  const waiting = new Set<string>();
  /**
   * IDs that are erased from the daily files, but whose deletion requests stay open because a backup in the data folder
   * could bring their events back.
   */
  const postponed = new Set<string>();
  let strays: string[] = [];
  const countOpen = (): number => waiting.size + postponed.size;

  function noticeErasuresByHand(): void {
    if (takeSignal(folder)) recent.add(readErasures(folder));
  }

  async function eraseWaiting(): Promise<void> {
    const ids = [...waiting];
    // Flush pending appends first, so that the erasure sees every event that arrived before the request.
    await appender.append([]).catch(() => {});
    await erase(folder, ids);
    if (strays.length === 0) await closeRequests(folder, ids);
    else for (const id of ids) postponed.add(id);
    for (const id of ids) waiting.delete(id);
  }

  recent.add(readErasures(folder));
  for (const id of requestedIn(folder)) waiting.add(id);
  return {
    async take(accepted) {
      const ids = accepted.toErase;
      if (countOpen() + ids.length > (ids.length > 1 ? MAX_OPEN.inBatches : MAX_OPEN.singly))
        throw codedError('TOO_MANY_ERASURES');
      const erasures = erasuresIn(accepted);
      recent.add(erasures);
      for (const id of ids) waiting.add(id);
      await writeErasures(folder, erasures);
      await requestErasure(folder, ids);
    },
    async screen(accepted, append) {
      for (const start = elapsed(); elapsed() - start < PATIENCE_MS; await sleep(100)) {
        noticeErasuresByHand();
        recent.dropFrom(accepted);
        if (accepted.events.size === 0) return;
        const ids = Array.from(accepted.events.values(), ({ distinct_id }) => distinct_id);
        if (ids.some((id) => postponed.has(id))) break;
        // There must be no `await` between this check and `append`, or a deletion request could slip in between.
        if (!ids.some((id) => waiting.has(id))) return append();
      }
      throw codedError('ERASING');
    },
    async carryOut() {
      const found = await findStrays();
      if (`${found}` !== `${strays}`) postponed.clear();
      strays = found;
      for (const id of requestedIn(folder)) if (!postponed.has(id)) waiting.add(id);
      if (waiting.size > 0) await eraseWaiting();
      noticeErasuresByHand();
      const now = Date.now();
      recent.prune(now);
      await pruneErasures(folder, now);
      return postponed.size === 0;
    },
    troubles: () => ({
      erasureBacklog: countOpen() > MAX_OPEN.healthy ? BACKLOG : undefined,
      strayFiles: straysInWords(strays),
    }),
  };
}
