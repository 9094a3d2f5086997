// The routes of `serve`, and its limits. Nothing here reads an address, and no header or time is kept or logged.

import http from 'node:http';
import { codeOf } from '../../platform/attempt.js';
import type { Admitted } from '../admit/batch.js';
import { type Intake, noIntake } from '../intake.js';
import type { Answer } from '../protocol.js';
import { isAnswer, MAX_BODY_BYTES, REFUSALS } from '../protocol.js';
import type { Accepted, Reception } from '../reception.js';
import type { Archive } from './archive.js';
import { answer, type Room, readBatch } from './http.js';

/** For the bodies of all requests that have no answer yet. Each also counts `BYTES_PER_REQUEST`. */
const MAX_HELD_BYTES = 16 * MAX_BODY_BYTES;
const BYTES_PER_REQUEST = 8192;
const MAX_CONNECTIONS = 1000;
/** A host gives up after 10 s itself. */
const TIMEOUTS = {
  headersTimeout: 5000,
  requestTimeout: 10_000,
  keepAliveTimeout: 5000,
  connectionsCheckingInterval: 500,
};
const IDLE_MS = 20_000;

/** Each is said once, since a log that grew with requests would tell their times. */
const HINTS: Partial<Record<keyof Intake, string>> = {
  unknownEvents: 'Dropped an event that no declaration has. If yours has changed, start the receiver again.',
  removedFields: 'Removed a field or a count that no declaration has. If yours has changed, start the receiver again.',
  changedValues: 'Changed a value that no declaration has. If yours has changed, start the receiver again.',
};

const PROTOBUF_HINT = 'Refused a request in protobuf. Set the protocol of that exporter to http/json.';

/** What the server is made of. */
export interface Parts {
  readonly archive: Archive;
  readonly reception: Reception;
  /** Told of each batch that was stored. */
  onStored?(counts: Intake): void;
  /** The published report. */
  page?(): Promise<string | undefined>;
  /** Prints a message, unless it was printed before. */
  warn(message: string): void;
}

export function createServer({ archive, reception, onStored, page, warn }: Parts): http.Server {
  const totals = noIntake();
  let heldBytes = 0;

  /** Apart from the waiting for the disk, so that the parsed body is not held through that. */
  async function accept(request: http.IncomingMessage, room: Room): Promise<Accepted | Answer> {
    const batch = await readBatch(request, room);
    if (batch === REFUSALS.protobuf) warn(PROTOBUF_HINT);
    return isAnswer(batch) ? batch : reception(batch, archive.clock());
  }

  async function keep(batch: Admitted): Promise<boolean> {
    try {
      await archive.store(batch);
    } catch (error) {
      warn(`Events cannot be stored (${codeOf(error)}). Hosts keep theirs for up to 14 days, and try again.`);
      return false;
    }
    for (const [name, count] of Object.entries(batch.counts) as [keyof Intake, number][]) {
      totals[name] += count;
      if (count > 0 && HINTS[name]) warn(HINTS[name]);
    }
    onStored?.(batch.counts);
    return true;
  }

  async function receive(request: http.IncomingMessage, response: http.ServerResponse): Promise<void> {
    let taken = 0;
    function take(bytes: number): boolean {
      taken += bytes;
      heldBytes += bytes;
      return heldBytes <= MAX_HELD_BYTES;
    }
    try {
      const batch = take(BYTES_PER_REQUEST) ? await accept(request, { maxBytes: MAX_BODY_BYTES, take }) : REFUSALS.busy;
      if (isAnswer(batch)) answer(response, batch);
      else answer(response, (await keep(batch)) ? batch.answer : REFUSALS.unstored);
    } finally {
      heldBytes -= taken;
    }
  }

  async function show(path: string | undefined, response: http.ServerResponse): Promise<void> {
    if (path === '/health') {
      const troubles = archive.troubles();
      const ok = Object.values(troubles).every((trouble) => !trouble);
      return answer(response, { status: 200, body: `${JSON.stringify({ ok, ...troubles, ...totals })}\n` });
    }
    if (path !== '/' || !page) return answer(response, REFUSALS.noSuchPath);
    const html = await page();
    if (html) answer(response, { status: 200, body: html }, 'text/html; charset=utf-8');
    else answer(response, { status: 503, body: 'The report is not ready. Try again in a minute.\n' }, 'text/plain');
  }

  const server = http.createServer(TIMEOUTS, (request, response) => {
    const isRead = request.method === 'GET' || request.method === 'HEAD';
    const done = isRead ? show(request.url?.split('?')[0], response) : receive(request, response);
    done.catch((error: unknown) => {
      warn(`A request could not be answered (${codeOf(error)}).`);
      response.destroy();
    });
  });
  server.maxConnections = MAX_CONNECTIONS;
  return server.setTimeout(IDLE_MS);
}
