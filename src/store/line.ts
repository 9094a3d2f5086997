import type { TelemetryEvent } from '../declaration/spec.js';
import type { Files } from '../platform/files.js';
import { parseObject } from '../platform/json.js';

const START = '{"v":1,"sum":"';
const EVENT_AT = `${START}0123456789abcdef","event":`.length;

/**
 * A keyed 64-bit checksum. It shows that a line is what the scanner passed, under this yes. It is not
 * cryptographic, and need not be: whoever can edit the queue can read the key beside it.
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

/** The key for a queue's lines. It ties them to one install and one destination. */
export function lineKey(queueKey: string, destination: string): string {
  return queueKey + destination;
}

/** An event as a line of the queue. The newlines on both sides keep a torn neighbour from spoiling it. */
export function toLine(key: string, event: TelemetryEvent): string {
  const json = JSON.stringify(event);
  return `\n${START}${checksum(key, json)}","event":${json}}\n`;
}

/** The lines of a file that are not blank. */
export function readLines(files: Files, name: string): string[] {
  return (files.read(name) ?? '')
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean);
}

/** Replaces the halves of characters in JSON, which spells nothing else as `\ud800` to `\udfff`. */
function wellFormed(json: string): string {
  return json.replace(/\\(ud[89a-f]..|.)/g, (escaped) =>
    escaped.length === 6 ? String.fromCharCode(0xfffd) : escaped,
  );
}

/** The event on a line, or `undefined` if the line is torn, was edited, or is from before an `off`. */
export function fromLine(key: string, line: string): TelemetryEvent | undefined {
  const json = line.slice(EVENT_AT, -1);
  const intact = line.startsWith(START + checksum(key, json));
  return intact ? (parseObject(wellFormed(json)) as TelemetryEvent | undefined) : undefined;
}
