import { codeOf, failure } from '../platform/attempt.js';
import type { JsonObject } from '../platform/json.js';
import { linkedTo } from '../platform/signals.js';
import type { SendResult } from './contract.js';
import { type CheckedDestination, protocolOf } from './destination.js';
import { type Bounds, post } from './http.js';

const REQUEST_MS = 10_000;

/** The one way to a destination: one attempt at one batch, which `toWire` has shaped. Never rejects. */
export async function send(
  destination: CheckedDestination,
  batch: JsonObject[],
  bounds: Bounds,
  loadLibrary: () => unknown,
): Promise<SendResult> {
  const request = linkedTo(bounds.signal);
  // What is not our own request cannot be left to finish unheeded, and ends when the host must be let go.
  const other = linkedTo(request.signal, bounds.letGo);
  const timer = setTimeout(request.abort, REQUEST_MS).unref();
  try {
    if (!bounds.mayStart()) throw failure('WITHDRAWN');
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
