// From a batch to what is to be stored, within a bound on the work. `serve` and the Worker share it.

import type { Declaration } from '../declaration/declaration.js';
import { isObject } from '../platform/json.js';
import { sleep } from '../platform/time.js';
import type { Admitted } from './admit/batch.js';
import { createAdmission, nothingAdmitted } from './admit/batch.js';
import { firstDayKept, retentionOf } from './expiry.js';
import { isAheadOf } from './lag.js';
import type { Answer, Batch } from './protocol.js';
import { REFUSALS } from './protocol.js';

/** Work is counted in about the microseconds that it takes. No host's event comes near this. */
const MAX_WORK_OF_EVENT = 300_000;
/** After this much, other requests get their turn. */
const WORK_OF_SLICE = 5000;

/** How much one request may ask of a platform. A single event is never too much, unless it is for all. */
export interface Budget {
  readonly work: number;
  /** How many times slower the scanner is there than in a process that has run for a while. */
  readonly scanFactor: number;
  /** What each event and each byte add to the scanner's work. */
  readonly perEvent: number;
  readonly perByte: number;
  readonly erasures: number;
}

/** Enough for a whole body of plain text. */
export const SERVER_BUDGET: Budget = { work: 1_500_000, scanFactor: 1, perEvent: 0, perByte: 0, erasures: Infinity };

/** A batch that is ready to be stored. */
export interface Accepted extends Admitted, Pick<Batch, 'protocol'> {
  /** The one reading of the clock for its request. A second could file an event under another day than it was judged by. */
  readonly now: number;
}

/** Where a receiver puts what it has accepted. */
export interface Storage {
  /** True while a wrong clock or retention is likely, so that no event may be dropped for its date. */
  isInDoubt(now: number): boolean | Promise<boolean>;
  /** Erases, and then keeps the events that no recent erasure covers. It moves the others to `lateEvents` in the counts. */
  store(accepted: Accepted): Promise<void>;
}

export type Reception = (batch: Batch, now: number, isInDoubt: Storage['isInDoubt']) => Promise<Accepted | Answer>;

const isDeletionRequest = (found: unknown): boolean => isObject(found) && found.event === 'deletion_request';

/** Creates the reception of a tool's releases, which come newest first. */
export function createReception(declarations: readonly Declaration[], budget: Budget): Reception {
  const admission = createAdmission(declarations);
  const retentionDays = retentionOf(declarations);
  const newest = declarations[0]?.version ?? '';

  const workToRead = (bytes: number, events: number): number => bytes * budget.perByte + events * budget.perEvent;

  function isTooMuch(batch: Batch, events: readonly unknown[], works: readonly number[]): boolean {
    if (works.some((work) => work > MAX_WORK_OF_EVENT)) return true;
    const work = works.reduce((sum, each) => sum + each * budget.scanFactor, workToRead(batch.bytes, events.length));
    return events.length > 1 && (work > budget.work || events.filter(isDeletionRequest).length > budget.erasures);
  }

  return async (batch, now, isInDoubt) => {
    // Even a refusal must fit the budget, so what is plainly too much is not looked into.
    const items = batch.items.length;
    if (items > 1 && workToRead(batch.bytes, items) > budget.work) return REFUSALS.tooMuchWork;
    const events = admission.eventsIn(batch);
    const works = events.map(admission.scanWorkOf);
    if (isTooMuch(batch, events, works)) return REFUSALS.tooMuchWork;
    const moment = { now, firstDay: firstDayKept(retentionDays, now) };
    const admitted = nothingAdmitted();
    let sincePause = 0;
    for (const [at, event] of events.entries()) {
      if (sincePause > WORK_OF_SLICE) {
        await sleep(0);
        sincePause = 0;
      }
      sincePause += works[at] ?? 0;
      admission.admit(event, moment, admitted);
    }
    if (isAheadOf(newest, admitted.unknown, now)) return REFUSALS.lagging;
    if (admitted.hasUntimely && (await isInDoubt(now))) return REFUSALS.clockInDoubt;
    return { ...admitted, protocol: batch.protocol, now };
  };
}
