// Validates a batch within a CPU budget, and returns what to store. `askfirst serve` and the Worker share this code.

import type { Declaration } from '../declaration/declaration.js';
import { isObject } from '../platform/json.js';
import { sleep } from '../platform/time.js';
import type { Admitted } from './admit/batch.js';
import { createAdmission, nothingAdmitted } from './admit/batch.js';
import { firstDayKept, retentionOf } from './expiry.js';
import { isAheadOf } from './lag.js';
import type { Answer, Batch } from './protocol.js';
import { ERROR_RESPONSES } from './protocol.js';

/** The most scanning time that one event may need, in estimated microseconds. No real event comes close. */
const MAX_WORK_OF_EVENT = 300_000;
/** Validation yields to the event loop after this many estimated microseconds, so that other requests are served. */
const WORK_OF_SLICE = 5000;

/**
 * How much CPU time one request may use, in estimated microseconds. A batch of one event is exempt, because the client
 * cannot split it. Only `MAX_WORK_OF_EVENT` limits that event.
 */
export interface Budget {
  readonly work: number;
  /** How many times slower the scanner runs on this platform than in a warmed-up Node process. */
  readonly scanFactor: number;
  /** The cost of each event, in microseconds on top of scanning. */
  readonly perEvent: number;
  /** The cost of each byte of the body, in microseconds on top of scanning. */
  readonly perByte: number;
  readonly erasures: number;
}

/** The CPU budget on an ordinary server: 1.5 s, enough to scan a full-size body of plain text. */
export const SERVER_BUDGET: Budget = { work: 1_500_000, scanFactor: 1, perEvent: 0, perByte: 0, erasures: Infinity };

/** A validated batch that is ready to be stored. */
export interface Accepted extends Admitted, Pick<Batch, 'protocol'> {
  /**
   * The time of the request. The clock is read only once, so that an event is validated and filed under the same day.
   */
  readonly now: number;
}

/** The storage backend of a receiver. */
export interface Storage {
  /** Returns true while the clock or `retentionDays` looks wrong. No event may then be dropped for its date. */
  isInDoubt(now: number): boolean | Promise<boolean>;
  /**
   * Carries out the batch's deletion requests, then stores its events. Events of a recently erased ID are dropped and
   * counted as `lateEvents`.
   */
  store(accepted: Accepted): Promise<void>;
}

/** Validates a batch. Resolves to what should be stored, or to an error response. */
export type Reception = (batch: Batch, now: number, isInDoubt: Storage['isInDoubt']) => Promise<Accepted | Answer>;

const isDeletionRequest = (found: unknown): boolean => isObject(found) && found.event === 'deletion_request';

/**
 * Creates the function that validates batches against each release's telemetry schema. `declarations` holds those
 * schemas, newest first.
 */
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
    // Rejecting a batch must fit the CPU budget too, so an obviously oversized one is rejected before its events are
    // read.
    const items = batch.items.length;
    if (items > 1 && workToRead(batch.bytes, items) > budget.work) return ERROR_RESPONSES.tooMuchWork;
    const events = admission.eventsIn(batch);
    const works = events.map(admission.scanWorkOf);
    if (isTooMuch(batch, events, works)) return ERROR_RESPONSES.tooMuchWork;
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
    if (isAheadOf(newest, admitted.unknown, now)) return ERROR_RESPONSES.lagging;
    if (admitted.hasUntimely && (await isInDoubt(now))) return ERROR_RESPONSES.clockInDoubt;
    return { ...admitted, protocol: batch.protocol, now };
  };
}
