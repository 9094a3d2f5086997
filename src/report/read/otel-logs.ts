import { objectIn } from './values.js';

/** The event in a row of `otel_logs`, the table that a collector writes in ClickHouse. */
export function eventOfRow(row: Record<string, unknown>): Record<string, unknown> | undefined {
  const properties = objectIn(row.LogAttributes);
  if (properties?.distinct_id === undefined) return undefined;
  const event = row.EventName || row.Body;
  return { event, uuid: properties['log.record.uid'], timestamp: row.Timestamp, service: row.ServiceName, properties };
}
