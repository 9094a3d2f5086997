// Parses the requests of `posthog()` and `otlp()`, and builds the responses. All receivers share this code.

import { STATUS_CODES } from '../destinations/reply.js';
import { type Json, parseObject } from '../platform/json.js';
import type { Intake } from './intake.js';

/** The size limit of a request body, both before and after decompression. */
export const MAX_BODY_BYTES: number = 1024 * 1024;

/** A parsed request body. `items` holds PostHog events or OTLP `resourceLogs`. */
export interface Batch {
  readonly protocol: 'posthog' | 'otlp';
  readonly items: Json[];
  /** The size of the body after decompression. */
  readonly bytes: number;
}

/** An HTTP response with a JSON body. */
export interface Answer {
  readonly status: number;
  readonly body: string;
}

/** Builds an error response in the form of OTLP's `Status` message. `code` is a gRPC status code. */
const errorResponse = (status: number, code: number, message: string): Answer => ({
  status,
  body: JSON.stringify({ code, message }),
});

/**
 * The receiver's error responses. A client drops a batch permanently on a 400, so that status is only for a complete
 * body that is not a batch.
 */
export const ERROR_RESPONSES = {
  malformed: errorResponse(
    400,
    STATUS_CODES.invalidArgument,
    'The body is neither a PostHog batch nor OTLP logs in JSON.',
  ),
  noSuchPath: errorResponse(404, 5, 'There is nothing here. Events are sent by POST.'),
  wrongMethod: errorResponse(405, 12, 'Events are sent by POST.'),
  incomplete: errorResponse(408, 4, 'The request did not arrive whole. Try again.'),
  tooLarge: errorResponse(413, 8, 'The body is too large, packed or unpacked.'),
  tooMuchWork: errorResponse(413, 8, 'The batch is too much work for one request. Send it in halves.'),
  protobuf: errorResponse(415, 3, 'Protobuf is not read. Set the protocol of the exporter to http/json.'),
  encoding: errorResponse(415, 3, 'The only content encoding that is read is gzip.'),
  busy: errorResponse(503, 14, 'Too many requests are under way. Try again later.'),
  unstored: errorResponse(503, 14, 'The events cannot be stored now. Try again later.'),
  clockInDoubt: errorResponse(503, 14, "The receiver's clock or retention is in doubt. Try again later."),
  lagging: errorResponse(
    503,
    STATUS_CODES.failedPrecondition,
    'This release is not yet declared here. Send this batch later.',
  ),
} satisfies Record<string, Answer>;

/** Returns true if a result is a finished HTTP response, not data to process further. */
export const isAnswer = (value: object): value is Answer => 'status' in value;

/** Returns an error response if the method or headers already rule a request out, so that its body need not be read. */
export function errorForHeaders(
  method: string | undefined,
  header: (name: string) => unknown,
  maxBytes: number,
): Answer | undefined {
  if (method !== 'POST') return ERROR_RESPONSES.wrongMethod;
  if (Number(header('content-length')) > maxBytes) return ERROR_RESPONSES.tooLarge;
  if (!/^(gzip|identity|)$/i.test(String(header('content-encoding') ?? ''))) return ERROR_RESPONSES.encoding;
  return /protobuf|grpc/i.test(String(header('content-type'))) ? ERROR_RESPONSES.protobuf : undefined;
}

/** Decompresses and parses a request body. Returns the batch, or an error response. */
export function batchIn(body: Buffer, encoding: unknown, maxBytes: number): Batch | Answer {
  let unpacked = body;
  if (String(encoding).toLowerCase() === 'gzip') {
    try {
      unpacked = process.getBuiltinModule('node:zlib').gunzipSync(body, { maxOutputLength: maxBytes });
    } catch (error) {
      return error instanceof RangeError ? ERROR_RESPONSES.tooLarge : ERROR_RESPONSES.malformed;
    }
  }
  const request = parseObject(unpacked.toString());
  if (Array.isArray(request?.batch)) return { protocol: 'posthog', items: request.batch, bytes: unpacked.length };
  // OTLP's JSON omits empty lists, so `{}` is a valid empty batch.
  const items = request && Object.keys(request).length === 0 ? [] : request?.resourceLogs;
  return Array.isArray(items) ? { protocol: 'otlp', items, bytes: unpacked.length } : ERROR_RESPONSES.malformed;
}

const DROPPED = {
  unknownEvents: 'not declared',
  malformedEvents: 'without proper IDs or a possible date',
  rejectedEvents: 'stopped by the scanner',
  lateEvents: 'past the retention, or erased',
} as const;

const CAUSES = Object.keys(DROPPED) as (keyof typeof DROPPED)[];

/** Returns how many events of a batch were dropped, not counting duplicates. */
export const droppedIn = (counts: Intake): number => CAUSES.reduce((sum, cause) => sum + counts[cause], 0);

/**
 * Returns the 200 response for an accepted batch. For OTLP, `partialSuccess` says how many records were dropped and
 * why.
 */
export function answerTo({ protocol }: Pick<Batch, 'protocol'>, counts: Intake): Answer {
  const causes = CAUSES.filter((cause) => counts[cause] > 0);
  if (protocol !== 'otlp' || causes.length === 0) return { status: 200, body: '{}' };
  const rejectedLogRecords = droppedIn(counts);
  const errorMessage = `Dropped: ${causes.map((cause) => `${counts[cause]} ${DROPPED[cause]}`).join('; ')}.`;
  return { status: 200, body: JSON.stringify({ partialSuccess: { rejectedLogRecords, errorMessage } }) };
}
