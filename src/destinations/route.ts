import path from 'node:path';
import { check, checkKeys } from '../events/check.js';
import { attempt } from '../platform/attempt.js';
import { isObject } from '../platform/json.js';
import type { CustomDestination, Destination, FileOptions, OtlpOptions, PosthogOptions } from './destination.js';

/** A destination after checking. All but `custom` are plain data, which the detached sender can be given. */
export type Route = {
  /** What a yes is tied to, and what users are shown. */
  readonly origin: string;
  /** False in a build with no key. */
  readonly live: boolean;
} & (
  | { readonly kind: 'posthog'; readonly key: string; readonly url: string }
  | {
      readonly kind: 'otlp';
      readonly url: string;
      readonly headers: Readonly<Record<string, string>>;
      readonly service: string;
      readonly joinTrace: boolean;
    }
  | { readonly kind: 'file'; readonly path: string }
  | { readonly kind: 'custom'; readonly target: CustomDestination }
);

/** True for the host names of this machine, as `URL` spells them. */
export function isLoopback(hostname: string): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
}

function checkedUrl(text: unknown, where: string): URL {
  const url = typeof text === 'string' ? attempt(() => new URL(text)) : undefined;
  check(url?.protocol === 'https:' || url?.protocol === 'http:', where, 'must be an https: URL');
  check(url.protocol === 'https:' || isLoopback(url.hostname), where, 'may use plain http: for loopback only');
  check(!url.username && !url.password, where, 'must not hold credentials');
  return url;
}

function optionalText(value: unknown, where: string): string {
  check(typeof (value ?? '') === 'string', where, 'must be a string or undefined');
  return ((value ?? '') as string).trim();
}

function posthogRoute(destination: PosthogOptions): Route {
  checkKeys(destination, 'posthog()', ['kind', 'key', 'host']);
  const key = optionalText(destination.key, 'posthog(): key');
  const url = key || destination.host ? checkedUrl(destination.host, 'posthog(): host') : undefined;
  return {
    kind: 'posthog',
    origin: url?.origin ?? '',
    live: key !== '',
    key,
    url: url ? url.origin + url.pathname : '',
  };
}

function otlpRoute(destination: OtlpOptions, service: string): Route {
  checkKeys(destination, 'otlp()', ['kind', 'url', 'headers', 'joinTrace']);
  const { headers = {}, joinTrace = false } = destination;
  const isHeader = ([name, value]: [string, unknown]): boolean =>
    /^[\w-]+$/.test(name) && typeof value === 'string' && /^[\t -~]*$/.test(value);
  check(isObject(headers) && Object.entries(headers).every(isHeader), 'otlp(): headers', 'must be HTTP headers');
  check(typeof joinTrace === 'boolean', 'otlp(): joinTrace', 'must be true or false');
  const given = optionalText(destination.url, 'otlp(): url');
  const url = given ? checkedUrl(given, 'otlp(): url') : undefined;
  if (url?.pathname === '/') url.pathname = '/v1/logs';
  return { kind: 'otlp', origin: url?.origin ?? '', live: !!url, url: url?.href ?? '', headers, service, joinTrace };
}

function fileRoute(destination: FileOptions): Route {
  checkKeys(destination, 'file()', ['kind', 'path']);
  const given = optionalText(destination.path, 'file(): path');
  const resolved = attempt(() => path.resolve(given)) ?? given;
  return { kind: 'file', origin: given && `file:${given}`, live: given !== '', path: resolved };
}

function customRoute(target: CustomDestination): Route {
  const { name, send } = target;
  check(typeof name === 'string' && name.trim(), 'destination', 'needs a name, which tells users who gets events');
  check(typeof send === 'function', 'destination', 'needs a function for send');
  return { kind: 'custom', origin: name, live: true, target };
}

/** Checks a destination. Throws if it is wrong, with or without a key. */
export function routeOf(destination: Destination | undefined, service: string): Route {
  if (destination === undefined) return { kind: 'file', origin: '', live: false, path: '' };
  const expected = 'must come from posthog(), otlp() or file(), or have name and send';
  check(isObject(destination), 'destination', expected);
  if ('send' in destination) return customRoute(destination as CustomDestination);
  if (destination.kind === 'posthog') return posthogRoute(destination);
  if (destination.kind === 'otlp') return otlpRoute(destination, service);
  check(destination.kind === 'file', 'destination', expected);
  return fileRoute(destination);
}
