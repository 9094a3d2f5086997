// The types that every kind of destination (PostHog, OTLP, file, custom) shares.
import type { TelemetryEvent } from '../declaration/spec.js';
import type { JsonObject } from '../platform/json.js';

/**
 * The fields that every destination has after validation. Built-in destinations are plain data, so that they can be
 * passed to the background sender process as JSON.
 */
export interface Checked {
  /** The destination as users see it: a URL origin, a file path or a name. Consent applies only to this value. */
  readonly origin: string;
  /** False if the build has no usable key, URL or path. askfirst then neither prompts nor collects. */
  readonly live: boolean;
  /** True if the destination is disabled because it was given a secret key, which must not ship in a tool. */
  readonly hasSecretKey?: boolean;
  /** Whether events may carry the trace and span IDs from the `TRACEPARENT` environment variable. */
  readonly joinTrace?: boolean;
  /**
   * The third-party SDK that sending needs: its file in the askfirst package, and its source text for bundled tools.
   */
  readonly library?: { readonly file: string; text?(): string };
}

/** An HTTP request: a POST if it has a body, and otherwise a GET. */
export interface HttpRequest {
  readonly url: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly body?: Uint8Array;
}

/** The parts of an HTTP response that destinations read. */
export interface Reply {
  readonly status: number;
  readonly retryAfter: string | undefined;
  readonly body: string;
}

/**
 * The result of one attempt to send a batch. `error` is an HTTP status or an error code, never a message.
 *
 * `postponed` means that the server wants this batch later but accepts others now. `mayBeThisBatch` marks an error that
 * may be specific to this batch, and `askedMs` is the server's `Retry-After`.
 */
export type SendResult =
  | { readonly kind: 'accepted'; readonly refused: number; readonly error?: undefined }
  | { readonly kind: 'refused' | 'too_large' | 'postponed'; readonly error: string }
  | { readonly kind: 'retry'; readonly error: string; readonly mayBeThisBatch?: boolean; readonly askedMs?: number };

/** What the sender gives a destination's `send` to deliver a batch with. */
export interface Transport {
  /** Makes an HTTP request. Built-in destinations reach the network only through this function. */
  post(request: HttpRequest): Promise<Reply>;
  /** Loads the destination's third-party SDK and returns its exports. */
  loadLibrary(): unknown;
  /** Aborts when the attempt to send must stop. */
  readonly signal: AbortSignal;
}

/** How one kind of destination formats and sends events. */
export interface Protocol<Destination> {
  /**
   * Converts an event to the exact form that is sent. Requests, `telemetry preview` and `telemetry history` all use
   * this function, so they cannot disagree.
   */
  toWire(destination: Destination, event: TelemetryEvent): JsonObject;
  /** Makes one attempt to send a batch of `toWire` results. If it throws, the batch stays queued. */
  send(destination: Destination, batch: JsonObject[], transport: Transport): Promise<SendResult>;
  /**
   * Lists the properties that `toWire` adds to an event, with their meaning, for the page that tells users what is
   * collected.
   */
  additions?(destination: Destination): [names: string[], meaning: string][];
}
