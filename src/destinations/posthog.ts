import type { PostHog } from 'posthog-node/edge';
import { checkKeys } from '../declaration/check.js';
import type { TelemetryEvent } from '../declaration/spec.js';
import { failure } from '../platform/attempt.js';
import { checkedUrl, holdsSecretKey, optionalText } from './address.js';
import type { Checked, Protocol, Request } from './contract.js';
import { datedForStores } from './dating.js';
import { loadPosthogText } from './posthog-text.js';
import { resultOf } from './reply.js';

/** The options of `posthog`. */
export interface PosthogOptions {
  /** The project's public key. Without one, or with a secret one such as `phx_…`, telemetry is inert. */
  readonly key: string | undefined;
  /** The ingestion host. There is no default. */
  readonly host: string;
}

export type CheckedPosthog = Checked & { readonly kind: 'posthog'; readonly key: string; readonly url: string };

const LIBRARY_TEXT = Symbol.for('askfirst.libraryText');

/** Sends events to PostHog, with no person profile, no GeoIP and a placeholder address. */
export function posthog(options: PosthogOptions): PosthogOptions & { readonly kind: 'posthog' } {
  return { ...options, kind: 'posthog', ...{ [LIBRARY_TEXT]: loadPosthogText } };
}

/** Throws for wrong options, with or without a key. */
export function checkPosthog(options: PosthogOptions): CheckedPosthog {
  checkKeys(options, 'posthog()', ['kind', 'key', 'host']);
  const key = optionalText(options.key, 'posthog(): key');
  const url = key || options.host ? checkedUrl(options.host, 'posthog(): host') : undefined;
  const hasSecretKey = holdsSecretKey(key);
  return {
    kind: 'posthog',
    origin: url?.origin ?? '',
    live: key !== '' && !hasSecretKey,
    hasSecretKey,
    key: hasSecretKey ? '' : key,
    url: url ? url.origin + url.pathname : '',
    library: { file: './vendor/posthog-node.cjs', text: Reflect.get(options, LIBRARY_TEXT) },
  };
}

/** PostHog ignores a null address; only a placeholder replaces the one that the request came from. */
const NO_PERSON = { $process_person_profile: false, $geoip_disable: true, $ip: '0.0.0.0' };

function keepOnly(object: object, shown: object): object {
  return Object.fromEntries(Object.entries(object).filter(([key]) => Object.hasOwn(shown, key)));
}

/** A thread can be stopped at any moment, and Node aborts the whole process if that is while zlib starts. */
function packed(json: string): Omit<Request, 'url'> {
  const headers = { 'content-type': 'application/json' };
  if (!process.getBuiltinModule('node:worker_threads').isMainThread) return { headers, body: Buffer.from(json) };
  const body = process.getBuiltinModule('node:zlib').gzipSync(json);
  return { headers: { ...headers, 'content-encoding': 'gzip' }, body };
}

/**
 * The request that posthog-node makes for a batch, less all that it adds after our scan: its name and version,
 * and the exact time of sending. The SDK never reaches the network itself: it would follow redirects, ignore
 * proxies and `Retry-After`, and hold the process open.
 */
async function requestFor(Sdk: typeof PostHog, to: CheckedPosthog, events: TelemetryEvent[]): Promise<Request> {
  class Client extends Sdk {
    /** The SDK's own check loads Node's `fetch`, which ends a process that cannot run WebAssembly. */
    protected override isCompressionAvailable(): boolean {
      return false;
    }
  }
  let made: { url: string; body: string } | undefined;
  const client = new Client(to.key, {
    host: to.url.replace(/\/+$/, ''),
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
  return { url: made?.url ?? to.url, ...packed(JSON.stringify({ api_key: body.api_key, batch })) };
}

export const posthogProtocol: Protocol<CheckedPosthog> = {
  toWire(_, sent) {
    const event = datedForStores(sent, Date.now());
    return { ...event, properties: { ...event.properties, ...NO_PERSON } };
  },
  async send(destination, batch, { post, loadLibrary }) {
    const library = loadLibrary() as { PostHog: typeof PostHog };
    const reply = await post(await requestFor(library.PostHog, destination, batch as TelemetryEvent[]));
    return resultOf(reply);
  },
  additions: () => [
    [
      ['$ip', '$geoip_disable', '$process_person_profile'],
      'constants that tell PostHog to keep no address, location or profile',
    ],
  ],
};
