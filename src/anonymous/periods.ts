// Decides which day or week a count belongs to. These functions have no side effects.
import { DAY_MS, startOfWeek } from '../platform/time.js';

const LEAP_MS = 365 * DAY_MS;

/** The length of a summary period. */
export type Every = 'day' | 'week';

/** A half-open time range in epoch milliseconds: `start` is included, and `end` is not. */
export type Span = readonly [start: number, end: number];

/** The period that is being counted, and the periods that have been summarised already. */
export interface Calendar {
  /** Any timestamp within the period that is being counted. */
  readonly since: number;
  /** The period length configured by the version of the tool that started this period. */
  readonly every?: Every;
  /** Set while the system clock is before the period being counted: the earliest time that the clock has shown. */
  readonly behind?: number;
  /** The most recent periods whose summary has been built, so that none is sent twice. */
  readonly summarised: readonly Span[];
}

/** Returns the UTC day or ISO week that contains `time`. */
export function periodAt(time: number, every: Every): Span {
  const start = every === 'day' ? Math.floor(time / DAY_MS) * DAY_MS : startOfWeek(time);
  return [start, start + (every === 'day' ? 1 : 7) * DAY_MS];
}

/** Returns the first period at or after `time` that has not been summarised yet. */
function freePeriodAt(time: number, every: Every, summarised: readonly Span[]): Span {
  const [start, end] = periodAt(time, every);
  const isTaken = summarised.some(([from, to]) => from < end && to > start);
  return isTaken ? freePeriodAt(end, every, summarised) : [start, end];
}

/** Returns the current period's length. A period that began as a week stays a week, even if `every` is now `day`. */
export function lengthOf(calendar: Calendar, every: Every): Every {
  return calendar.every === 'week' ? 'week' : every;
}

/** Returns the period that is being counted or, given `time`, the period that a count at that time would go to. */
export function openPeriod(calendar: Calendar, every: Every, time: number = calendar.since): Span {
  return freePeriodAt(time, lengthOf(calendar, every), calendar.summarised);
}

/**
 * Updates the calendar for a system clock that went backwards, and returns the same object if nothing changes. A single
 * wrong reading moves no counts. They move to the earlier period only if the clock stays behind until that period ends.
 */
export function adjustForClock<C extends Calendar>(calendar: C, every: Every, now: number): C {
  const { behind } = calendar;
  const isBehind = openPeriod(calendar, every, now)[0] < openPeriod(calendar, every)[0];
  if (!isBehind) return behind === undefined ? calendar : { ...calendar, behind: undefined };
  // Restart the observation if the clock went further back, or jumped over a year ahead, which suggests a corrected
  // clock.
  if (behind === undefined || now < behind || now > behind + LEAP_MS) return { ...calendar, behind: now };
  const [, end] = openPeriod(calendar, every, behind);
  return now < end ? calendar : { ...calendar, since: behind, behind: undefined };
}
