import { check, checkKeys } from '../declaration/check.js';
import type { TelemetryEvent } from '../declaration/spec.js';
import { asCount, isObject, type Json, type JsonObject, parseObject } from '../platform/json.js';
import { checkedUrl, holdsSecretKey, optionalText } from './address.js';
import type { Checked, Protocol } from './contract.js';
import { datedForStores } from './dating.js';
import { resultOf } from './reply.js';

/** The options of `otlp`. */
export interface OtlpOptions {
  /** The logs endpoint; `/v1/logs` is added to a bare origin. Without one, telemetry is inert. */
  readonly url: string | undefined;
  readonly headers?: Readonly<Record<string, string>>;
  /** Makes records part of the trace in `TRACEPARENT`, which users are told and must agree to. Default false. */
  readonly joinTrace?: boolean;
}

export type CheckedOtlp = Checked & {
  readonly kind: 'otlp';
  readonly url: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly service: string;
};

/** Sends events to an OpenTelemetry collector, as OTLP/HTTP logs in JSON. */
export function otlp(options: OtlpOptions): OtlpOptions & { readonly kind: 'otlp' } {
  return { ...options, kind: 'otlp' };
}

/** Throws for wrong options, with or without a URL. `service` is the host's name. */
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
  const { event, uuid, timestamp, distinct_id, properties, trace } = datedForStores(sent, Date.now());
  const time = `${Date.parse(timestamp)}000000`;
  return {
    timeUnixNano: time,
    observedTimeUnixNano: time,
    severityNumber: SEVERITY_INFO,
    eventName: event,
    // For back ends that are older than `eventName`.
    body: anyValue(event),
    attributes: keyValues({ ...properties, distinct_id, 'log.record.uid': uuid }),
    ...(trace && { traceId: trace.trace_id, spanId: trace.span_id, flags: trace.flags }),
  };
}

/** An event as one item of `resourceLogs`. `service` is the host's name. */
export function toOtlp(service: string, event: TelemetryEvent): JsonObject {
  const attributes = keyValues({ 'service.name': service, 'service.version': event.properties.app_version ?? '' });
  return { resource: { attributes }, scopeLogs: [{ scope: { name: 'askfirst' }, logRecords: [logRecord(event)] }] };
}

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
