import { check } from '../declaration/check.js';
import type { TelemetryEvent } from '../declaration/spec.js';
import { codedError } from '../platform/attempt.js';
import type { Checked, Protocol } from './contract.js';

/** A destination that you implement yourself. It always runs in your tool's process, never in the background. */
export interface CustomDestination {
  /** Who receives the events, as shown to users. If you change it, users must consent again. */
  readonly name: string;
  /** Delivers a batch. If it throws, rejects or is still running when `signal` aborts, the events are retried later. */
  send(events: TelemetryEvent[], options: { readonly signal: AbortSignal }): unknown;
}

/** A custom destination after validation. */
export type CheckedCustom = Checked & { readonly kind: 'custom'; readonly target: CustomDestination };

/** Validates a custom destination. Throws unless it has a `name` and a `send` function. */
export function checkCustom(target: CustomDestination): CheckedCustom {
  const { name, send } = target;
  check(typeof name === 'string' && name.trim(), 'destination', 'needs a name, which tells users who gets events');
  check(typeof send === 'function', 'destination', 'needs a function for send');
  return { kind: 'custom', origin: name, live: true, target };
}

/** Delivers batches by calling the maintainer's own `send` function. */
export const customProtocol: Protocol<CheckedCustom> = {
  toWire: (_, event) => event,
  send: ({ target }, batch, { signal }) =>
    new Promise((resolve, reject) => {
      if (signal.aborted) throw codedError('ETIMEDOUT');
      signal.addEventListener('abort', () => reject(codedError('ETIMEDOUT')));
      // Pass a copy, so that a `send` that mutates the events cannot change what the history records.
      const call = async (): Promise<unknown> => target.send(structuredClone(batch) as TelemetryEvent[], { signal });
      call().then(
        () => resolve({ kind: 'accepted', refused: 0 }),
        () => reject(codedError('DESTINATION_THREW')),
      );
    }),
};
