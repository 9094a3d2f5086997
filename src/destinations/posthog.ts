import zlib from 'node:zlib';
import { PostHog } from 'posthog-node/edge';
import type { TelemetryEvent } from '../events/spec.js';
import { failure } from '../platform/attempt.js';
import type { Request } from './http.js';

function keepOnly(object: object, shown: object): object {
  return Object.fromEntries(Object.entries(object).filter(([key]) => Object.hasOwn(shown, key)));
}

/**
 * The request that posthog-node makes for a batch, less all that it adds after our scan: its name and version,
 * and the exact time of sending. The SDK never reaches the network itself: it would follow redirects, ignore
 * proxies and `Retry-After`, and hold the process open.
 */
export async function posthogRequest(key: string, host: string, events: TelemetryEvent[]): Promise<Request> {
  let made: { url: string; body: string } | undefined;
  const client = new PostHog(key, {
    host: host.replace(/\/+$/, ''),
    flushAt: events.length + 1,
    maxBatchSize: events.length + 1,
    maxQueueSize: events.length + 1,
    flushInterval: 0,
    disableCompression: true,
    fetch: async (url, { body }) => {
      made = { url, body: String(body) };
      return { status: 200, text: async () => '', json: async () => ({}) };
    },
  });
  // POSTHOG_CAPTURE_MODE in the user's environment would switch the protocol, and no option overrides it.
  Object.assign(client, { captureMode: 'v0' });
  for (const { event, distinct_id, properties, timestamp, uuid } of events) {
    client.capture({ event, distinctId: distinct_id, properties, timestamp: new Date(timestamp), uuid });
  }
  await client.flush();

  const body = JSON.parse(made?.body ?? '{}') as { api_key?: string; batch?: TelemetryEvent[] };
  const built = new Map(body.batch?.map((event) => [event.uuid, event]));
  const batch = events.map((shown) => {
    const event = built.get(shown.uuid);
    if (!event) throw failure('SDK_DROPPED_EVENT');
    return { ...keepOnly(event, shown), properties: keepOnly(event.properties, shown.properties) };
  });
  return {
    url: made?.url ?? host,
    headers: { 'content-type': 'application/json', 'content-encoding': 'gzip' },
    body: zlib.gzipSync(JSON.stringify({ api_key: body.api_key, batch })),
  };
}
