import type { PostHog } from 'posthog-node/edge';
import { checkKeys } from '../declaration/check.js';
import type { TelemetryEvent } from '../declaration/spec.js';
import { codedError } from '../platform/attempt.js';
import { checkedUrl, holdsSecretKey, optionalText } from './address.js';
import type { Checked, HttpRequest, Protocol } from './contract.js';
import { withRecentTimestamp } from './dating.js';
import { loadPosthogText } from './posthog-text.js';
import { resultOf } from './reply.js';

/** The options of the `posthog` destination. */
export interface PosthogOptions {
  /**
   * The project's public key, `phc_…`. If it is missing, or is a secret key such as `phx_…`, askfirst neither prompts
   * nor collects.
   */
  readonly key: string | undefined;
  /** The URL of PostHog's ingestion server. There is no default. */
  readonly host: string;
}

/** A `posthog` destination after validation. */
export type CheckedPosthog = Checked & { readonly kind: 'posthog'; readonly key: string; readonly url: string };

const LIBRARY_TEXT = Symbol.for('askfirst.libraryText');

/**
 * Creates a destination that sends events to PostHog, with person profiles and GeoIP off and a placeholder IP address.
 *
 * @example
 * ```js
 * const destination = posthog({ key: 'phc_example', host: 'http://127.0.0.1:4318' });
 * createTelemetry({ name: 'acme', version: '1.4.0', destination });
 * ```
 */
export function posthog(options: PosthogOptions): PosthogOptions & { readonly kind: 'posthog' } {
  return { ...options, kind: 'posthog', ...{ [LIBRARY_TEXT]: loadPosthogText } };
}

/** Validates the options of `posthog()`, even if the key is missing. */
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

/**
 * Properties that tell PostHog to store no person profile, location or IP address. `$ip` needs a placeholder, because
 * with null PostHog uses the address that the request came from.
 */
const NO_PERSON = { $process_person_profile: false, $geoip_disable: true, $ip: '0.0.0.0' };

function keepOnly(object: object, shown: object): object {
  return Object.fromEntries(Object.entries(object).filter(([key]) => Object.hasOwn(shown, key)));
}

/**
 * Returns the headers and body for a JSON request, gzipped only on the main thread. A worker thread can be stopped at
 * any moment, and Node aborts the whole process if that happens while zlib is starting (see the "close before init"
 * check in Node's src/node_zlib.cc).
 */
function packed(json: string): Omit<HttpRequest, 'url'> {
  const headers = { 'content-type': 'application/json' };
  if (!process.getBuiltinModule('node:worker_threads').isMainThread) return { headers, body: Buffer.from(json) };
  const body = process.getBuiltinModule('node:zlib').gzipSync(json);
  return { headers: { ...headers, 'content-encoding': 'gzip' }, body };
}

/**
 * Has posthog-node build the request for a batch, then removes what the SDK added after the PII scan: its name and
 * version, and the exact time of sending. The SDK gets a fake `fetch`, because it would follow redirects, ignore
 * proxies and `Retry-After`, and keep the process alive.
 */
async function requestFor(Sdk: typeof PostHog, to: CheckedPosthog, events: TelemetryEvent[]): Promise<HttpRequest> {
  class Client extends Sdk {
    /** Overridden because the SDK's own check loads Node's `fetch`, which crashes a process without WebAssembly. */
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
    if (!event) throw codedError('SDK_DROPPED_EVENT');
    return { ...keepOnly(event, shown), properties: keepOnly(event.properties, shown.properties) };
  });
  return { url: made?.url ?? to.url, ...packed(JSON.stringify({ api_key: body.api_key, batch })) };
}

/** Delivers batches to PostHog's `/batch/` endpoint. */
export const posthogProtocol: Protocol<CheckedPosthog> = {
  toWire(_, sent) {
    const event = withRecentTimestamp(sent, Date.now());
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
