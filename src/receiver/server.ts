// The routes of `serve`, and its limits. Nothing here reads an address, and no header or time is kept or logged.
import http from 'node:http';
import { codeOf } from '../platform/attempt.js';
import type { Admitted, Moment } from './admit/batch.js';
import type { Archive } from './archive.js';
import { answer, type Batch, type Room, readBatch } from './http.js';
import { type Intake, noIntake } from './intake.js';

const MAX_BODY_BYTES = 1024 * 1024;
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

/** What the server is made of. */
export interface Parts {
  readonly archive: Archive;
  admit(batch: Batch, moment: Moment): Admitted;
  /** The published report. */
  page?(): Promise<string | undefined>;
  /** Prints a message, unless it was printed before. */
  warn(message: string): void;
}

/** OTLP can tell a host how many records were not kept, and it counts those as refused. */
function replyTo(protocol: Batch['protocol'], counts: Intake): string {
  const rejectedLogRecords = counts.unknownEvents + counts.malformedEvents + counts.rejectedEvents + counts.lateEvents;
  return JSON.stringify(
    protocol === 'otlp' && rejectedLogRecords > 0 ? { partialSuccess: { rejectedLogRecords } } : {},
  );
}

export function createServer({ archive, admit, page, warn }: Parts): http.Server {
  const totals = noIntake();
  let heldBytes = 0;

  /** Apart from the waiting for the disk, so that the parsed body is not held through that. */
  async function admitted(request: http.IncomingMessage, room: Room): Promise<(Admitted & { reply: string }) | number> {
    const batch = await readBatch(request, room);
    if (typeof batch === 'number') return batch;
    const result = admit(batch, archive.moment());
    return { ...result, reply: replyTo(batch.protocol, result.counts) };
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
      const batch = take(BYTES_PER_REQUEST) ? await admitted(request, { maxBytes: MAX_BODY_BYTES, take }) : 503;
      if (typeof batch === 'number') answer(response, batch);
      else if (await keep(batch)) answer(response, 200, batch.reply);
      else answer(response, 503);
    } finally {
      heldBytes -= taken;
    }
  }

  async function show(path: string | undefined, response: http.ServerResponse): Promise<void> {
    const obstacle = archive.obstacle();
    if (path === '/health') return answer(response, 200, `${JSON.stringify({ ok: !obstacle, obstacle, ...totals })}\n`);
    if (path !== '/' || !page) return answer(response, 404);
    const html = await page();
    if (html) answer(response, 200, html, 'text/html; charset=utf-8');
    else answer(response, 503, 'The report is not ready. Try again in a minute.\n', 'text/plain');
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
