// What `posthog()` and `otlp()` send, and how they are answered. Every receiver reads and answers by these functions.

import { STATUS_CODES } from '../destinations/reply.js';
import { type Json, parseObject } from '../platform/json.js';
import type { Intake } from './intake.js';

/** For a body, packed and unpacked. */
export const MAX_BODY_BYTES: number = 1024 * 1024;

/** The items of a request: PostHog's events, or OTLP's `resourceLogs`. */
export interface Batch {
  readonly protocol: 'posthog' | 'otlp';
  readonly items: Json[];
  /** Unpacked. */
  readonly bytes: number;
}

/** An answer, whose body is JSON. */
export interface Answer {
  readonly status: number;
  readonly body: string;
}

/** An error in the form of OTLP's `Status`, whose `code` is gRPC's. */
const refusal = (status: number, code: number, message: string): Answer => ({
  status,
  body: JSON.stringify({ code, message }),
});

/** A host drops a batch for good at a 400, so that is only for a body that has arrived whole and is no batch. */
export const REFUSALS = {
  malformed: refusal(400, STATUS_CODES.invalidArgument, 'The body is neither a PostHog batch nor OTLP logs in JSON.'),
  noSuchPath: refusal(404, 5, 'There is nothing here. Events are sent by POST.'),
  wrongMethod: refusal(405, 12, 'Events are sent by POST.'),
  incomplete: refusal(408, 4, 'The request did not arrive whole. Try again.'),
  tooLarge: refusal(413, 8, 'The body is too large, packed or unpacked.'),
  tooMuchWork: refusal(413, 8, 'The batch is too much work for one request. Send it in halves.'),
  protobuf: refusal(415, 3, 'Protobuf is not read. Set the protocol of the exporter to http/json.'),
  encoding: refusal(415, 3, 'The only content encoding that is read is gzip.'),
  busy: refusal(503, 14, 'Too many requests are under way. Try again later.'),
  unstored: refusal(503, 14, 'The events cannot be stored now. Try again later.'),
  clockInDoubt: refusal(503, 14, "The receiver's clock or retention is in doubt. Try again later."),
  lagging: refusal(
    503,
    STATUS_CODES.failedPrecondition,
    'This release is not yet declared here. Send this batch later.',
  ),
} satisfies Record<string, Answer>;

export const isAnswer = (value: object): value is Answer => 'status' in value;

/** The refusal of a request whose body need not be read, if it is one. */
export function refusalOfHead(
  method: string | undefined,
  header: (name: string) => unknown,
  maxBytes: number,
): Answer | undefined {
  if (method !== 'POST') return REFUSALS.wrongMethod;
  if (Number(header('content-length')) > maxBytes) return REFUSALS.tooLarge;
  if (!/^(gzip|identity|)$/i.test(String(header('content-encoding') ?? ''))) return REFUSALS.encoding;
  return /protobuf|grpc/i.test(String(header('content-type'))) ? REFUSALS.protobuf : undefined;
}

/** The batch in a body, or its refusal. */
export function batchIn(body: Buffer, encoding: unknown, maxBytes: number): Batch | Answer {
  let unpacked = body;
  if (String(encoding).toLowerCase() === 'gzip') {
    try {
      unpacked = process.getBuiltinModule('node:zlib').gunzipSync(body, { maxOutputLength: maxBytes });
    } catch (error) {
      return error instanceof RangeError ? REFUSALS.tooLarge : REFUSALS.malformed;
    }
  }
  const request = parseObject(unpacked.toString());
  if (Array.isArray(request?.batch)) return { protocol: 'posthog', items: request.batch, bytes: unpacked.length };
  // OTLP leaves an empty list out.
  const items = request && Object.keys(request).length === 0 ? [] : request?.resourceLogs;
  return Array.isArray(items) ? { protocol: 'otlp', items, bytes: unpacked.length } : REFUSALS.malformed;
}

const DROPPED = {
  unknownEvents: 'not declared',
  malformedEvents: 'without proper IDs or a possible date',
  rejectedEvents: 'stopped by the scanner',
  lateEvents: 'past the retention, or erased',
} as const;

const CAUSES = Object.keys(DROPPED) as (keyof typeof DROPPED)[];

/** How many events of a batch were dropped, for any cause. */
export const droppedIn = (counts: Intake): number => CAUSES.reduce((sum, cause) => sum + counts[cause], 0);

/** The answer to a batch that was taken. OTLP can tell a host how many records were not kept, and why. */
export function answerTo({ protocol }: Pick<Batch, 'protocol'>, counts: Intake): Answer {
  const causes = CAUSES.filter((cause) => counts[cause] > 0);
  if (protocol !== 'otlp' || causes.length === 0) return { status: 200, body: '{}' };
  const rejectedLogRecords = droppedIn(counts);
  const errorMessage = `Dropped: ${causes.map((cause) => `${counts[cause]} ${DROPPED[cause]}`).join('; ')}.`;
  return { status: 200, body: JSON.stringify({ partialSuccess: { rejectedLogRecords, errorMessage } }) };
}
