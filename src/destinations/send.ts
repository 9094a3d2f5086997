import { codedError, codeOf } from '../platform/attempt.js';
import type { JsonObject } from '../platform/json.js';
import { linkedTo } from '../platform/signals.js';
import type { SendResult } from './contract.js';
import { type CheckedDestination, protocolOf } from './destination.js';
import { type Bounds, post } from './http.js';

const REQUEST_MS = 10_000;

/**
 * Makes one attempt, of at most 10 s, to send a batch of `toWire` results. All sending goes through this function. It
 * never rejects: an error becomes a `retry` result.
 */
export async function send(
  destination: CheckedDestination,
  batch: JsonObject[],
  bounds: Bounds,
  loadLibrary: () => unknown,
): Promise<SendResult> {
  const request = linkedTo(bounds.signal);
  // askfirst cannot unref the sockets of a custom destination, so its signal also aborts when the tool needs to exit.
  const other = linkedTo(request.signal, bounds.letGo);
  const timer = setTimeout(request.abort, REQUEST_MS).unref();
  try {
    if (!bounds.mayStart()) throw codedError('WITHDRAWN');
    return await protocolOf(destination).send(destination, batch, {
      post: (what) => post(what, { ...bounds, signal: request.signal }),
      loadLibrary,
      signal: other.signal,
    });
  } catch (error) {
    return { kind: 'retry', error: codeOf(error) };
  } finally {
    clearTimeout(timer);
    request.unlink();
    other.unlink();
  }
}
