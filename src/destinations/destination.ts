import type { TelemetryEvent } from '../events/spec.js';

/** The options of `posthog`. */
export interface PosthogOptions {
  /** The project's public key. Without one, telemetry is inert. */
  readonly key: string | undefined;
  /** The ingestion host. There is no default. */
  readonly host: string;
}

/** The options of `otlp`. */
export interface OtlpOptions {
  /** The logs endpoint; `/v1/logs` is added to a bare origin. Without one, telemetry is inert. */
  readonly url: string | undefined;
  readonly headers?: Readonly<Record<string, string>>;
  /** Makes records part of the trace in `TRACEPARENT`, which users are told and must agree to. Default false. */
  readonly joinTrace?: boolean;
}

/** The options of `file`. */
export interface FileOptions {
  /** The JSON Lines file to append to. Without one, telemetry is inert. */
  readonly path: string | undefined;
}

/** A destination of the maintainer's own. It is always called from the host's process. */
export interface CustomDestination {
  /** Who gets the events, as users will read it. A change of it needs a new yes. */
  readonly name: string;
  /** Delivers a batch. If it throws, rejects or outlasts `signal`, the events are kept and offered again. */
  send(events: TelemetryEvent[], options: { readonly signal: AbortSignal }): unknown;
}

/** Where events go. */
export type Destination =
  | (PosthogOptions & { readonly kind: 'posthog' })
  | (OtlpOptions & { readonly kind: 'otlp' })
  | (FileOptions & { readonly kind: 'file' })
  | CustomDestination;

/** Sends events to PostHog, with no person profile, no GeoIP and a placeholder address. */
export function posthog(options: PosthogOptions): Destination {
  return { ...options, kind: 'posthog' };
}

/** Sends events to an OpenTelemetry collector, as OTLP/HTTP logs in JSON. */
export function otlp(options: OtlpOptions): Destination {
  return { ...options, kind: 'otlp' };
}

/** Appends events to a file, one JSON object a line. */
export function file(options: FileOptions): Destination {
  return { ...options, kind: 'file' };
}
