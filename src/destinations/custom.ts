import { check } from '../declaration/check.js';
import type { TelemetryEvent } from '../declaration/spec.js';
import { failure } from '../platform/attempt.js';
import type { Checked, Protocol } from './contract.js';

/** A destination of the maintainer's own. It is always called from the host's process. */
export interface CustomDestination {
  /** Who gets the events, as users will read it. A change of it needs a new yes. */
  readonly name: string;
  /** Delivers a batch. If it throws, rejects or outlasts `signal`, the events are kept and offered again. */
  send(events: TelemetryEvent[], options: { readonly signal: AbortSignal }): unknown;
}

export type CheckedCustom = Checked & { readonly kind: 'custom'; readonly target: CustomDestination };

/** Throws unless it has a name and a function. */
export function checkCustom(target: CustomDestination): CheckedCustom {
  const { name, send } = target;
  check(typeof name === 'string' && name.trim(), 'destination', 'needs a name, which tells users who gets events');
  check(typeof send === 'function', 'destination', 'needs a function for send');
  return { kind: 'custom', origin: name, live: true, target };
}

export const customProtocol: Protocol<CheckedCustom> = {
  toWire: (_, event) => event,
  send: ({ target }, batch, { signal }) =>
    new Promise((resolve, reject) => {
      if (signal.aborted) throw failure('ETIMEDOUT');
      signal.addEventListener('abort', () => reject(failure('ETIMEDOUT')));
      // A copy, so that the history holds what we handed over.
      const call = async (): Promise<unknown> => target.send(structuredClone(batch) as TelemetryEvent[], { signal });
      call().then(
        () => resolve({ kind: 'accepted', refused: 0 }),
        () => reject(failure('DESTINATION_THREW')),
      );
    }),
};
