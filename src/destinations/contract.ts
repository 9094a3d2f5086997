// What every destination is given, and gives back.
import type { TelemetryEvent } from '../declaration/spec.js';
import type { JsonObject } from '../platform/json.js';

/** What all destinations have once they are checked. The built-in ones are data, which a sender can be given. */
export interface Checked {
  /** What a yes is tied to, and what users are shown. */
  readonly origin: string;
  /** False in a build with no key. */
  readonly live: boolean;
  /** It is not live because it was given a key that must not ship. */
  readonly hasSecretKey?: boolean;
  /** Whether events may carry the trace in `TRACEPARENT`. */
  readonly joinTrace?: boolean;
  /** Code of others that it needs for sending: its file in the package, and for bundles the same as text. */
  readonly library?: { readonly file: string; text?(): string };
}

/** An HTTP request: a POST if it has a body, and otherwise a GET. */
export interface Request {
  readonly url: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly body?: Uint8Array;
}

/** What the server answered. */
export interface Reply {
  readonly status: number;
  readonly retryAfter: string | undefined;
  readonly body: string;
}

/**
 * What became of a batch. `error` is a status or a code, never a message. `postponed` means that the receiver wants this
 * batch later, and takes others now. `mayBeThisBatch` marks an error that other batches might not get.
 */
export type SendResult =
  | { readonly kind: 'accepted'; readonly refused: number; readonly error?: undefined }
  | { readonly kind: 'refused' | 'too_large' | 'postponed'; readonly error: string }
  | { readonly kind: 'retry'; readonly error: string; readonly mayBeThisBatch?: boolean; readonly askedMs?: number };

/** The means that a destination sends by. */
export interface Transport {
  /** The only way to the network. */
  post(request: Request): Promise<Reply>;
  /** The exports of the destination's `library`. */
  loadLibrary(): unknown;
  /** Ends the attempt. */
  readonly signal: AbortSignal;
}

/** All that is special to one kind of destination. */
export interface Protocol<Destination> {
  /** An event exactly as it leaves. Requests, `preview` and `history` all take it from here. */
  toWire(destination: Destination, event: TelemetryEvent): JsonObject;
  /** One attempt at a batch that `toWire` has shaped. If it throws, the batch is kept. */
  send(destination: Destination, batch: JsonObject[], transport: Transport): Promise<SendResult>;
  /** For the disclosure page: what `toWire` adds to an event, by name, and what that is. */
  additions?(destination: Destination): [names: string[], meaning: string][];
}
