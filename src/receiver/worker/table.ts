// The Worker's tables in Cloudflare D1, format version 1. An event's row does not reveal when, or in what order, it
// arrived.

import zlib from 'node:zlib';
import type { TelemetryEvent } from '../../declaration/spec.js';
import { parseObject } from '../../platform/json.js';
import { DAY_MS } from '../../platform/time.js';
import { dayOfEvent } from '../admit/batch.js';
import type { Hold } from '../expiry.js';
import { holdIn } from '../expiry.js';
import { countAsLate, digestOf, erasuresIn, MAX_REMEMBERED } from '../recent-erasures.js';
import type { Accepted, Storage } from '../reception.js';

/** The part of Cloudflare's D1 API that the Worker uses. */
export interface Database {
  prepare(sql: string): { bind(...values: (string | number)[]): { raw(): Promise<unknown[][]> } };
}

/**
 * The statements that create the schema. The last creates a table that every insert reads, so an interrupted set-up
 * causes "no such table" and is run again.
 */
const SCHEMA = [
  'CREATE TABLE IF NOT EXISTS events_v1 (uuid BLOB PRIMARY KEY, distinct_id BLOB NOT NULL, day INTEGER NOT NULL, rest BLOB NOT NULL) WITHOUT ROWID',
  'CREATE INDEX IF NOT EXISTS events_v1_by_id ON events_v1 (distinct_id)',
  'CREATE TABLE IF NOT EXISTS notes_v1 (name TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID',
  // The first run of the daily cron trigger is due by the end of tomorrow.
  "INSERT OR IGNORE INTO notes_v1 VALUES ('expiry_due', unixepoch('now', 'start of day', '+2 days') * 1000)",
  // A separate table lists the days that have data. Without it, finding them would scan every event, and an index would
  // add one written row per event to the quota.
  'CREATE TABLE IF NOT EXISTS days_v1 AS SELECT DISTINCT day FROM events_v1',
  'CREATE UNIQUE INDEX IF NOT EXISTS days_v1_by_day ON days_v1 (day)',
  'CREATE TRIGGER IF NOT EXISTS days_v1_of_events AFTER INSERT ON events_v1 BEGIN INSERT OR IGNORE INTO days_v1 VALUES (NEW.day); END',
  'CREATE TABLE IF NOT EXISTS erasures_v1 (position INTEGER PRIMARY KEY, digest TEXT NOT NULL UNIQUE, at INTEGER NOT NULL, up_to INTEGER NOT NULL)',
];

/**
 * An SQL condition that is true if an event predates the erasure of its ID. `value` is an array from `rowOf`, and
 * erasures up to the time `?2` are ignored.
 */
const IS_ERASED = 'EXISTS (SELECT 1 FROM erasures_v1 WHERE digest = value->>4 AND up_to >= value->>5 AND at > ?2)';

/**
 * The row and byte limits of one export page, chosen so that decompressing it fits the free plan's CPU time per
 * request.
 */
const PAGE = { rows: 100, bytes: 128 * 1024 };

const toHex = (uuid: string): string => uuid.replaceAll('-', '');
const toUuid = (hex: unknown): string =>
  String(hex)
    .toLowerCase()
    .replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');

/**
 * Converts an event to the values of its row: both IDs in hex, its day, and the rest as deflated JSON. The last two
 * values, the ID's hash and the time, are not stored and serve only the erasure check.
 */
export function rowOf({ uuid, distinct_id, ...rest }: TelemetryEvent, now: number): (string | number)[] {
  const packed = zlib.deflateRawSync(JSON.stringify(rest), { chunkSize: 2048, windowBits: 13, memLevel: 6 });
  const time = Date.parse(rest.timestamp);
  return [toHex(uuid), toHex(distinct_id), dayOfEvent(time, now), packed.toString('hex'), digestOf(distinct_id), time];
}

/** Converts a database row back to the JSON text of its event. */
export function textOfRow([uuid, id, rest]: readonly unknown[]): string {
  const unpacked = zlib.inflateRawSync(Buffer.from(String(rest), 'hex'), { chunkSize: 4096 }).toString();
  return `{"uuid":"${toUuid(uuid)}","distinct_id":"${toUuid(id)}",${unpacked.slice(1)}`;
}

/** The Worker's database operations. */
export interface EventStore extends Pick<Storage, 'store'> {
  /**
   * Returns the next page of events as JSON, in `uuid` order starting after `after`. `next` is the cursor for the
   * following page, or null at the end.
   */
  page(after: string): Promise<{ events: string[]; next: string | null }>;
  daysBefore(day: number): Promise<number[]>;
  /** Deletes the events from before `day`. This is the only query that scans every event. */
  deleteBefore(day: number): Promise<void>;
  /** Deletes the erasure records that are over a day old. */
  pruneErasures(now: number): Promise<unknown>;
  /**
   * Reads the delayed deletion, if there is one, and the time by which the daily cron trigger should have run again.
   */
  readNotes(): Promise<{ hold: Hold | undefined; expiryDue: number }>;
  writeExpiryDue(time: number): Promise<unknown>;
  writeHold(hold: Hold | undefined): Promise<unknown>;
  /**
   * Returns the start of the last day on which a batch was postponed because it came from a release above `newest`, the
   * newest that the Worker knows. Returns `-Infinity` if none was.
   */
  readLag(newest: string): Promise<number>;
  writeLag(newest: string, now: number): Promise<unknown>;
}

/** Wraps a D1 database. The schema is created on demand, when a query first fails for a missing table. */
export function eventStoreIn(database: Database): EventStore {
  const run = (sql: string, ...values: (string | number)[]): Promise<unknown[][]> =>
    database
      .prepare(sql)
      .bind(...values)
      .raw();

  async function query(sql: string, ...values: (string | number)[]): Promise<unknown[][]> {
    try {
      return await run(sql, ...values);
    } catch (error) {
      if (!String(error).includes('no such table')) throw error;
      for (const statement of SCHEMA) await run(statement);
      return run(sql, ...values);
    }
  }

  async function remember(accepted: Accepted): Promise<void> {
    await query(
      `INSERT OR REPLACE INTO erasures_v1 (digest, at, up_to)
       SELECT value->>'digest', value->>'at', max(value->>'upTo', ifnull((SELECT up_to FROM erasures_v1 WHERE digest = value->>'digest'), 0))
       FROM json_each(?)`,
      JSON.stringify(erasuresIn(accepted)),
    );
    await query(
      'DELETE FROM erasures_v1 WHERE position <= (SELECT max(position) FROM erasures_v1) - ?',
      MAX_REMEMBERED,
    );
  }

  async function erase(accepted: Accepted): Promise<void> {
    // Record the erasure before deleting, so that another isolate cannot store the ID's events in between. Errors are
    // ignored, because a full database must still erase.
    await remember(accepted).catch(() => {});
    const ids = JSON.stringify(accepted.toErase.map(toHex));
    await query('DELETE FROM events_v1 WHERE distinct_id IN (SELECT unhex(value) FROM json_each(?))', ids);
  }

  async function keep({ events, counts, now }: Accepted): Promise<void> {
    const values = [JSON.stringify(Array.from(events.values(), (event) => rowOf(event, now))), now - DAY_MS];
    const added = await query(
      `INSERT OR IGNORE INTO events_v1 SELECT unhex(value->>0), unhex(value->>1), value->>2, unhex(value->>3)
       FROM json_each(?1) WHERE NOT ${IS_ERASED} RETURNING 1`,
      ...values,
    );
    if (added.length === events.size) return;
    // The events that were not inserted are duplicates or belong to an erased ID. Only the second kind counts as late.
    countAsLate(counts, (await query(`SELECT 1 FROM json_each(?1) WHERE ${IS_ERASED}`, ...values)).length);
  }

  /** Stores a named value. An unchanged value is not rewritten, which saves D1's quota of written rows. */
  const writeNote = (name: string, value: unknown): Promise<unknown> =>
    query(
      'INSERT INTO notes_v1 VALUES (?1, ?2) ON CONFLICT DO UPDATE SET value = ?2 WHERE value != ?2',
      name,
      JSON.stringify(value),
    );

  return {
    async store(accepted) {
      if (accepted.toErase.length > 0) await erase(accepted);
      if (accepted.events.size > 0) await keep(accepted);
    },
    async page(after) {
      const select =
        'SELECT hex(uuid), hex(distinct_id), hex(rest) FROM events_v1 WHERE uuid > unhex(?) ORDER BY uuid LIMIT ?';
      const rows = await query(select, toHex(after), PAGE.rows);
      const events: string[] = [];
      let bytes = 0;
      for (const row of rows) {
        events.push(textOfRow(row));
        bytes += events.at(-1)?.length ?? 0;
        if (bytes >= PAGE.bytes || events.length === PAGE.rows) return { events, next: toUuid(row[0]) };
      }
      return { events, next: null };
    },
    daysBefore: async (day) =>
      (await query('SELECT day FROM days_v1 WHERE day < ?', day)).map(([each]) => Number(each)),
    async deleteBefore(day) {
      await query('DELETE FROM events_v1 WHERE day < ?', day);
      await query('DELETE FROM days_v1 WHERE day < ?', day);
    },
    pruneErasures: (now) => query('DELETE FROM erasures_v1 WHERE at <= ?', now - DAY_MS),
    async readNotes() {
      const notes = Object.fromEntries(await query('SELECT name, value FROM notes_v1'));
      return { hold: holdIn(notes.hold), expiryDue: Number(notes.expiry_due) };
    },
    async readLag(newest) {
      const [[note] = []] = await query("SELECT value FROM notes_v1 WHERE name = 'lag'");
      const { above, day } = parseObject(String(note)) ?? {};
      return above === newest ? Number(day) * DAY_MS : -Infinity;
    },
    writeLag: (newest, now) => writeNote('lag', { above: newest, day: Math.floor(now / DAY_MS) }),
    writeExpiryDue: (time) => writeNote('expiry_due', time),
    writeHold: (hold) => (hold ? writeNote('hold', hold) : query("DELETE FROM notes_v1 WHERE name = 'hold'")),
  };
}
