// The HTTP routes of `askfirst serve`. They never read a client's address, and never store or log a header or an
// arrival time.

import type http from 'node:http';
import type { AddressInfo } from 'node:net';
import { codeOf } from '../../platform/attempt.js';
import { emptyIntake, type Intake } from '../intake.js';
import { LAG_IN_WORDS, lagTrouble } from '../lag.js';
import type { Answer } from '../protocol.js';
import { answerTo, ERROR_RESPONSES, isAnswer, MAX_BODY_BYTES } from '../protocol.js';
import type { Accepted, Reception } from '../reception.js';
import type { Archive } from './archive.js';
import { answer, type BodyLimits, readBatch } from './http.js';
import { createLimitedServer, LIMITS, type Limits } from './limits.js';

/**
 * Log messages for received data that is in no release's telemetry schema. Each is logged only once, because a line per
 * request would reveal when users ran the tool.
 */
const HINTS: Partial<Record<keyof Intake, string>> = {
  unknownEvents: 'Dropped an event that no declaration has. If yours has changed, start the receiver again.',
  removedFields: 'Removed a field or a count that no declaration has. If yours has changed, start the receiver again.',
  changedValues: 'Changed a value that no declaration has. If yours has changed, start the receiver again.',
};

const PROTOBUF_HINT = 'Refused a request in protobuf. Set the protocol of that exporter to http/json.';

/** The dependencies of the receiver's HTTP server. */
export interface ServerDependencies {
  readonly archive: Archive;
  readonly reception: Reception;
  /** Called after each batch is stored. */
  onStored?(counts: Intake): void;
  /** Returns the published report, as one buffer that all responses share. */
  page?(): Promise<Buffer | undefined>;
  /** Logs a message, unless it has been logged before. */
  warn(message: string): void;
}

/** Creates the HTTP server that receives events, and serves `/health` and the published report. */
export function createServer(
  { archive, reception, onStored, page, warn }: ServerDependencies,
  limits: Limits = LIMITS,
): http.Server {
  const totals = emptyIntake();
  let laggedAt = -Infinity;

  /**
   * Reads and validates a batch. This is separate from storing it, so that the parsed body can be garbage-collected
   * during the wait for the disk.
   */
  async function accept(request: http.IncomingMessage, bodyLimits: BodyLimits): Promise<Accepted | Answer> {
    const batch = await readBatch(request, bodyLimits);
    if (batch === ERROR_RESPONSES.protobuf) warn(PROTOBUF_HINT);
    if (isAnswer(batch)) return batch;
    const now = Date.now();
    const accepted = await reception(batch, now, archive.isInDoubt);
    if (accepted === ERROR_RESPONSES.lagging) {
      laggedAt = now;
      warn(LAG_IN_WORDS);
    }
    return accepted;
  }

  async function keep(batch: Accepted): Promise<boolean> {
    try {
      await archive.store(batch);
    } catch (error) {
      warn(`Events cannot be stored (${codeOf(error)}). Tools keep theirs for up to 14 days, and try again.`);
      return false;
    }
    for (const [name, count] of Object.entries(batch.counts) as [keyof Intake, number][]) {
      totals[name] += count;
      if (count > 0 && HINTS[name]) warn(HINTS[name]);
    }
    onStored?.(batch.counts);
    return true;
  }

  async function receive(response: http.ServerResponse, take: BodyLimits['take']): Promise<void> {
    const batch = await accept(response.req, { maxBytes: MAX_BODY_BYTES, take });
    if (isAnswer(batch)) answer(response, batch);
    else answer(response, (await keep(batch)) ? answerTo(batch, batch.counts) : ERROR_RESPONSES.unstored);
  }

  /**
   * Returns true if strangers may reach the server. `/health` then omits its counters, which would reveal when someone
   * ran the tool.
   */
  function isPublic(): boolean {
    const bound = server.address() as AddressInfo | null;
    return page !== undefined || !/^(127\.|::1$)/.test(bound?.address ?? '');
  }

  async function show(path: string | undefined, response: http.ServerResponse): Promise<void> {
    if (path === '/health') {
      const troubles = { ...archive.troubles(), ...lagTrouble(laggedAt, Date.now()) };
      const ok = Object.values(troubles).every((trouble) => !trouble);
      const counts = isPublic() ? {} : totals;
      return answer(response, { status: 200, body: `${JSON.stringify({ ok, ...troubles, ...counts })}\n` });
    }
    if (path !== '/' || !page) return answer(response, ERROR_RESPONSES.noSuchPath);
    const html = await page();
    if (html) answer(response, { status: 200, body: html }, 'text/html; charset=utf-8');
    else answer(response, { status: 503, body: 'The report is not ready. Try again in a minute.\n' }, 'text/plain');
  }

  const server = createLimitedServer(async (response, take) => {
    const { method, url } = response.req;
    try {
      await (method === 'GET' || method === 'HEAD' ? show(url?.split('?')[0], response) : receive(response, take));
    } catch (error) {
      warn(`A request could not be answered (${codeOf(error)}).`);
      response.destroy();
    }
  }, limits);
  return server;
}
