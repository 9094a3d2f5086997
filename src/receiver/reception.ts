// From a batch to what is to be stored, within a bound on the work. `serve` and the Worker share it.

import type { Declaration } from '../declaration/declaration.js';
import { isObject } from '../platform/json.js';
import { sleep } from '../platform/time.js';
import type { Admitted } from './admit/batch.js';
import { createAdmission, nothingAdmitted } from './admit/batch.js';
import { firstDayKept, retentionOf } from './expiry.js';
import type { Answer, Batch } from './protocol.js';
import { answerTo, REFUSALS } from './protocol.js';

/** Work is counted in about the microseconds that it takes. No host's event comes near this. */
const MAX_WORK_OF_EVENT = 300_000;
/** After this much, other requests get their turn. */
const WORK_OF_SLICE = 5000;
/** An event that was on its way when its ID was erased is dropped. This many IDs are remembered for that, in memory. */
const REMEMBERED = 50_000;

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

/** The time, as far as the receiver knows it. */
export interface Clock {
  readonly now: number;
  readonly isInDoubt: boolean;
}

/** A batch that is ready to be stored, and the answer for when it is. */
export interface Accepted extends Admitted {
  readonly answer: Answer;
}

export type Reception = (batch: Batch, clock: Clock) => Promise<Accepted | Answer>;

const isDeletionRequest = (found: unknown): boolean => isObject(found) && found.event === 'deletion_request';

/** Creates the reception of a tool's releases. */
export function createReception(declarations: readonly Declaration[], budget: Budget): Reception {
  const admission = createAdmission(declarations);
  const retentionDays = retentionOf(declarations);
  const erased = new Set<string>();

  const workToRead = (bytes: number, events: number): number => bytes * budget.perByte + events * budget.perEvent;

  function isTooMuch(batch: Batch, events: readonly unknown[], works: readonly number[]): boolean {
    if (works.some((work) => work > MAX_WORK_OF_EVENT)) return true;
    const work = works.reduce((sum, each) => sum + each * budget.scanFactor, workToRead(batch.bytes, events.length));
    return events.length > 1 && (work > budget.work || events.filter(isDeletionRequest).length > budget.erasures);
  }

  /** Also takes out what was admitted before its ID was erased, in this batch or by another request meanwhile. */
  function noteErased({ toErase, events, counts }: Admitted): void {
    for (const id of toErase) erased.add(id);
    for (const oldest of erased) {
      if (erased.size <= REMEMBERED) break;
      erased.delete(oldest);
    }
    for (const { uuid, distinct_id } of erased.size > 0 ? events.values() : []) {
      if (!erased.has(distinct_id)) continue;
      events.delete(uuid);
      counts.kept--;
      counts.lateEvents++;
    }
  }

  return async (batch, { now, isInDoubt }) => {
    // Even a refusal must fit the budget, so what is plainly too much is not looked into.
    const items = batch.items.length;
    if (items > 1 && workToRead(batch.bytes, items) > budget.work) return REFUSALS.tooMuchWork;
    const events = admission.eventsIn(batch);
    const works = events.map(admission.scanWorkOf);
    if (isTooMuch(batch, events, works)) return REFUSALS.tooMuchWork;
    const moment = { now, firstDay: firstDayKept(retentionDays, now), wasErased: (id: string) => erased.has(id) };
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
    if (isInDoubt && admitted.hasUntimely) return REFUSALS.clockInDoubt;
    noteErased(admitted);
    return { ...admitted, answer: answerTo(batch, admitted.counts) };
  };
}
