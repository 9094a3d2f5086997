// The deletion requests of a running receiver, from when they are taken until a day after.

import { failure } from '../../platform/attempt.js';
import { elapsed, sleep } from '../../platform/time.js';
import { createRecentErasures, erasuresIn } from '../recent-erasures.js';
import type { Accepted } from '../reception.js';
import type { Appender } from './append.js';
import { closeRequests, erase, requestErasure } from './erasure.js';
import { pruneErasures, readErasures, takeSignal, writeErasures } from './erasure-files.js';
import { requestedIn } from './folder.js';
import { strayFileFinder, straysInWords } from './stray-files.js';

/**
 * Anyone can ask for erasures. Past so many open requests `/health` says so, and then more are told to come back. A host
 * sends one at a time, so batches of made-up ones leave room for it.
 */
const MAX_OPEN = { healthy: 1000, inBatches: 20_000, singly: 40_000 };
const BACKLOG = `Over ${MAX_OPEN.healthy} deletion requests are open. They may be made up, and real ones can be turned away.`;
/** How long a batch waits for the erasure of its ID. */
const PATIENCE_MS = 5000;

/** What keeps erasure from being done, in words. */
export interface ErasureTroubles {
  readonly erasureBacklog?: string;
  readonly strayFiles?: string;
}

export interface DeletionRequests {
  /** Resolves once those of a batch are on the disk. */
  take(accepted: Accepted): Promise<void>;
  /** Drops the events from before an erasure, and calls `append` once no open request would erase the later ones. */
  screen(accepted: Accepted, append: () => Promise<void>): Promise<void>;
  /** Erases what was asked for. Gives false if requests must stay open for a stray file. */
  carryOut(): Promise<boolean>;
  troubles(): ErasureTroubles;
}

export function createDeletionRequests(folder: string, appender: Appender): DeletionRequests {
  const recent = createRecentErasures();
  const findStrays = strayFileFinder(folder);
  const waiting = new Set<string>();
  /** These are erased from the days' files. They stay open, since a stray file may become one of those again. */
  const postponed = new Set<string>();
  let strays: string[] = [];
  const countOpen = (): number => waiting.size + postponed.size;

  function noticeErasuresByHand(): void {
    if (takeSignal(folder)) recent.add(readErasures(folder));
  }

  async function eraseWaiting(): Promise<void> {
    const ids = [...waiting];
    // Lines that were taken before a request must be in the files before those are read.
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
        throw failure('TOO_MANY_ERASURES');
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
        // No other request may get its turn between this check and the appending.
        if (!ids.some((id) => waiting.has(id))) return append();
      }
      throw failure('ERASING');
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
