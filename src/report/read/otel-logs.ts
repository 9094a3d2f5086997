import { objectIn } from './values.js';

/**
 * Converts a row of `otel_logs`, the OpenTelemetry collector's ClickHouse table, to an event. Returns `undefined` for
 * another program's row.
 */
export function eventOfRow(row: Record<string, unknown>): Record<string, unknown> | undefined {
  const properties = objectIn(row.LogAttributes);
  if (properties?.distinct_id === undefined) return undefined;
  const event = row.EventName || row.Body;
  return { event, uuid: properties['log.record.uid'], timestamp: row.Timestamp, service: row.ServiceName, properties };
}
