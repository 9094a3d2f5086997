import { check, checkKeys } from '../declaration/check.js';
import type { TelemetryEvent } from '../declaration/spec.js';
import { asCount, isObject, type Json, type JsonObject, parseObject } from '../platform/json.js';
import { checkedUrl, holdsSecretKey, optionalText } from './address.js';
import type { Checked, Protocol } from './contract.js';
import { withRecentTimestamp } from './dating.js';
import { resultOf } from './reply.js';

/** The options of the `otlp` destination. */
export interface OtlpOptions {
  /**
   * The OTLP logs endpoint. `/v1/logs` is added if it has no path. If it is missing or empty, askfirst neither prompts
   * nor collects.
   */
  readonly url: string | undefined;
  readonly headers?: Readonly<Record<string, string>>;
  /** Attaches each record to the trace in the `TRACEPARENT` variable. Users must consent to that. Default false. */
  readonly joinTrace?: boolean;
}

/** An `otlp` destination after validation. */
export type CheckedOtlp = Checked & {
  readonly kind: 'otlp';
  readonly url: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly service: string;
};

/**
 * Creates a destination that sends OTLP/HTTP logs in JSON, to askfirst's receiver or an OpenTelemetry collector.
 *
 * @example
 * ```js
 * createTelemetry({ name: 'acme', version: '1.4.0', destination: otlp({ url: 'http://127.0.0.1:4318' }) });
 * ```
 */
export function otlp(options: OtlpOptions): OtlpOptions & { readonly kind: 'otlp' } {
  return { ...options, kind: 'otlp' };
}

/** Validates the options of `otlp()`, even if the URL is missing. `service` is the tool's name. */
export function checkOtlp(options: OtlpOptions, service: string): CheckedOtlp {
  checkKeys(options, 'otlp()', ['kind', 'url', 'headers', 'joinTrace']);
  const { headers = {}, joinTrace = false } = options;
  const isHeader = ([name, value]: [string, unknown]): boolean =>
    /^[\w-]+$/.test(name) && typeof value === 'string' && /^[\t -~]*$/.test(value);
  check(isObject(headers) && Object.entries(headers).every(isHeader), 'otlp(): headers', 'must be HTTP headers');
  check(typeof joinTrace === 'boolean', 'otlp(): joinTrace', 'must be true or false');
  const given = optionalText(options.url, 'otlp(): url');
  const url = given ? checkedUrl(given, 'otlp(): url') : undefined;
  if (url?.pathname === '/') url.pathname = '/v1/logs';
  const hasSecretKey = Object.values(headers).some(holdsSecretKey);
  const live = url !== undefined && !hasSecretKey;
  return {
    kind: 'otlp',
    origin: url?.origin ?? '',
    live,
    hasSecretKey,
    url: url?.href ?? '',
    headers,
    service,
    joinTrace,
  };
}

const SEVERITY_INFO = 9;

function anyValue(value: Json): JsonObject {
  if (typeof value === 'string') return { stringValue: value };
  if (typeof value === 'boolean') return { boolValue: value };
  if (typeof value === 'number') return Number.isInteger(value) ? { intValue: `${value}` } : { doubleValue: value };
  if (Array.isArray(value)) return { arrayValue: { values: value.map(anyValue) } };
  return value ? { kvlistValue: { values: keyValues(value) } } : {};
}

function keyValues(object: JsonObject): JsonObject[] {
  return Object.entries(object).map(([key, value]) => ({ key, value: anyValue(value) }));
}

function logRecord(sent: TelemetryEvent): JsonObject {
  const { event, uuid, timestamp, distinct_id, properties, trace } = withRecentTimestamp(sent, Date.now());
  const time = `${Date.parse(timestamp)}000000`;
  return {
    timeUnixNano: time,
    observedTimeUnixNano: time,
    severityNumber: SEVERITY_INFO,
    eventName: event,
    // Repeat the event name in the body, for back ends that predate OTLP's `eventName` field.
    body: anyValue(event),
    attributes: keyValues({ ...properties, distinct_id, 'log.record.uid': uuid }),
    ...(trace && { traceId: trace.trace_id, spanId: trace.span_id, flags: trace.flags }),
  };
}

/** Converts an event to one item of OTLP's `resourceLogs` array. `service` is the tool's name. */
export function toOtlp(service: string, event: TelemetryEvent): JsonObject {
  const attributes = keyValues({ 'service.name': service, 'service.version': event.properties.app_version ?? '' });
  return { resource: { attributes }, scopeLogs: [{ scope: { name: 'askfirst' }, logRecords: [logRecord(event)] }] };
}

/** Delivers batches as OTLP/HTTP log requests in JSON. */
export const otlpProtocol: Protocol<CheckedOtlp> = {
  toWire: ({ service }, event) => toOtlp(service, event),
  async send({ url, headers }, resourceLogs, { post }) {
    const body = Buffer.from(JSON.stringify({ resourceLogs }));
    const reply = await post({ url, headers: { ...headers, 'content-type': 'application/json' }, body });
    const result = resultOf(reply, true);
    const partial = result.kind === 'accepted' && parseObject(reply.body)?.partialSuccess;
    return isObject(partial) ? { kind: 'accepted', refused: asCount(Number(partial.rejectedLogRecords)) } : result;
  },
  additions({ joinTrace }) {
    const meaning = 'from `TRACEPARENT`, when it is set. **They link the event to the other records of that trace**';
    return joinTrace ? [[['traceId', 'spanId', 'flags'], meaning]] : [];
  },
};
