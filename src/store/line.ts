import type { TelemetryEvent } from '../declaration/spec.js';
import type { Files } from '../platform/files.js';
import { parseObject } from '../platform/json.js';

const START = '{"v":1,"sum":"';
const EVENT_AT = `${START}0123456789abcdef","event":`.length;

/**
 * Returns a keyed 64-bit checksum, which shows that a queue line is unchanged since it was scanned under this consent.
 * It is not cryptographic, since anyone who can edit the queue can also read the key.
 */
function checksum(key: string, text: string): string {
  const bytes = Buffer.from(`${key}\n${text}\0\0\0`);
  const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let low = 0x243f6a88;
  let high = bytes.length;
  for (let at = 0; at + 4 <= bytes.length; at += 4) {
    low = Math.imul(low ^ words.getInt32(at), 0x9e3779b1);
    low = (low << 13) | (low >>> 19);
    high = Math.imul(high + low, 0x85ebca77);
    high ^= high >>> 15;
  }
  words.setInt32(0, low);
  words.setInt32(4, high);
  return bytes.toString('hex', 0, 8);
}

/** Returns the checksum key for queue lines, which ties them to one install and one destination. */
export function lineKey(queueKey: string, destination: string): string {
  return queueKey + destination;
}

/**
 * Serialises an event as a queue line with a checksum. Newlines on both sides isolate it from a half-written neighbour.
 */
export function toLine(key: string, event: TelemetryEvent): string {
  const json = JSON.stringify(event);
  return `\n${START}${checksum(key, json)}","event":${json}}\n`;
}

/** Returns the non-blank lines of a file, trimmed. */
export function readLines(files: Files, name: string): string[] {
  return (files.read(name) ?? '')
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean);
}

/**
 * Replaces lone surrogates in JSON text with U+FFFD. `JSON.stringify` escapes only unpaired surrogates, so pairs are
 * safe.
 */
function wellFormed(json: string): string {
  return json.replace(/\\(ud[89a-f]..|.)/g, (escaped) =>
    escaped.length === 6 ? String.fromCharCode(0xfffd) : escaped,
  );
}

/**
 * Parses a queue line. Returns `undefined` if its checksum fails: the line is incomplete, edited, or from before an
 * opt-out.
 */
export function fromLine(key: string, line: string): TelemetryEvent | undefined {
  const json = line.slice(EVENT_AT, -1);
  const intact = line.startsWith(START + checksum(key, json));
  return intact ? (parseObject(wellFormed(json)) as TelemetryEvent | undefined) : undefined;
}
