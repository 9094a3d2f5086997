// An event as OTLP carries it, and as a collector then stores it in ClickHouse.

const pairsOf = (object) => Object.entries(object).map(([key, value]) => ({ key, value: anyValue(value) }));

function anyValue(value) {
  if (Array.isArray(value)) return { arrayValue: { values: value.map(anyValue) } };
  if (typeof value === 'object') return { kvlistValue: { values: pairsOf(value) } };
  if (typeof value === 'number') return Number.isInteger(value) ? { intValue: `${value}` } : { doubleValue: value };
  return typeof value === 'string' ? { stringValue: value } : { boolValue: value };
}

const attributesOf = ({ uuid, distinct_id, properties }) => ({ ...properties, distinct_id, 'log.record.uid': uuid });

const recordOf = (sent) => ({
  timeUnixNano: `${Date.parse(sent.timestamp)}000000`,
  body: { stringValue: sent.event },
  attributes: pairsOf(attributesOf(sent)),
  traceId: '',
});

/** One item of `resourceLogs`. */
export const logsOf = (events) => ({
  resource: { attributes: pairsOf({ 'service.name': 'acme' }) },
  scopeLogs: [{ scope: { name: 'askfirst' }, logRecords: events.map(recordOf), schemaUrl: '' }],
});

/** The event with a later time, and its own as an attribute: that is how a summary or a late event leaves. */
export function datedLater({ event, timestamp, properties, ...rest }) {
  const attribute = event === 'usage_summary' ? 'period_start' : 'askfirst.captured_at';
  const later = new Date(Date.parse(timestamp.slice(0, 10)) + 9 * 86_400_000).toISOString();
  return { ...rest, event, timestamp: later, properties: { ...properties, [attribute]: timestamp } };
}

/** A row of `otel_logs`, which holds every attribute as text. */
export function rowOfLogs(sent, service = 'acme') {
  const asText = ([key, value]) => [key, typeof value === 'string' ? value : JSON.stringify(value)];
  return {
    Timestamp: sent.timestamp.replace('T', ' ').replace('Z', '000000'),
    ServiceName: service,
    ScopeName: 'askfirst',
    Body: sent.event,
    LogAttributes: Object.fromEntries(Object.entries(attributesOf(sent)).map(asText)),
  };
}
