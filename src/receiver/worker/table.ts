// The Worker's tables in D1, format version 1. No row tells when, or in which order, it arrived.

import zlib from 'node:zlib';
import type { TelemetryEvent } from '../../declaration/spec.js';
import { dayOfEvent } from '../admit/batch.js';
import type { Hold } from '../expiry.js';
import { holdIn } from '../expiry.js';
import type { ReceiverStore } from '../fetch.js';

/** As much of D1 as is used. */
export interface Database {
  prepare(sql: string): { bind(...values: (string | number)[]): { raw(): Promise<unknown[][]> } };
}

const SCHEMA = [
  'CREATE TABLE IF NOT EXISTS events_v1 (uuid BLOB PRIMARY KEY, distinct_id BLOB NOT NULL, day INTEGER NOT NULL, rest BLOB NOT NULL) WITHOUT ROWID',
  'CREATE INDEX IF NOT EXISTS events_v1_by_id ON events_v1 (distinct_id)',
  'CREATE TABLE IF NOT EXISTS notes_v1 (name TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID',
];

/** A page ends at whichever comes first, so that unpacking it fits the free plan's time for a request. */
const PAGE = { rows: 100, bytes: 128 * 1024 };

const toHex = (uuid: string): string => uuid.replaceAll('-', '');
const toUuid = (hex: unknown): string =>
  String(hex)
    .toLowerCase()
    .replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');

/** The two IDs have columns of their own, as bytes. The rest is deflated JSON. */
export function rowOf({ uuid, distinct_id, ...rest }: TelemetryEvent, now: number): (string | number)[] {
  const packed = zlib.deflateRawSync(JSON.stringify(rest), { chunkSize: 2048, windowBits: 13, memLevel: 6 });
  return [toHex(uuid), toHex(distinct_id), dayOfEvent(Date.parse(rest.timestamp), now), packed.toString('hex')];
}

/** The event of a row, as JSON. */
export function textOfRow([uuid, id, rest]: readonly unknown[]): string {
  const unpacked = zlib.inflateRawSync(Buffer.from(String(rest), 'hex'), { chunkSize: 4096 }).toString();
  return `{"uuid":"${toUuid(uuid)}","distinct_id":"${toUuid(id)}",${unpacked.slice(1)}`;
}

export interface Table extends ReceiverStore {
  /** The events that follow the `uuid` `after`, as JSON, and the `uuid` to go on from if there may be more. */
  page(after: string): Promise<{ events: string[]; next: string | null }>;
  daysBefore(day: number): Promise<number[]>;
  deleteBefore(day: number): Promise<unknown>;
  readHold(): Promise<Hold | undefined>;
  writeHold(hold: Hold | undefined): Promise<unknown>;
}

/** Each function makes one query, or five in a database that has no tables yet. */
export function tableIn(database: Database): Table {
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

  return {
    keep: (events) =>
      query(
        'INSERT OR IGNORE INTO events_v1 SELECT unhex(value->>0), unhex(value->>1), value->>2, unhex(value->>3) FROM json_each(?)',
        JSON.stringify(events.map((event) => rowOf(event, Date.now()))),
      ),
    erase: (id) => query('DELETE FROM events_v1 WHERE distinct_id = unhex(?)', toHex(id)),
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
      (await query('SELECT DISTINCT day FROM events_v1 WHERE day < ?', day)).map(([each]) => Number(each)),
    deleteBefore: (day) => query('DELETE FROM events_v1 WHERE day < ?', day),
    readHold: async () =>
      holdIn((await query("SELECT value FROM notes_v1 WHERE name = 'hold'"))[0]?.[0] as string | undefined),
    writeHold: (hold) =>
      hold
        ? query("INSERT OR REPLACE INTO notes_v1 VALUES ('hold', ?)", JSON.stringify(hold))
        : query("DELETE FROM notes_v1 WHERE name = 'hold'"),
  };
}
