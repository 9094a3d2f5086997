import path from 'node:path';
import { check, checkKeys } from '../events/check.js';
import { attempt } from '../platform/attempt.js';
import { isObject } from '../platform/json.js';
import type { CustomDestination, Destination } from './destination.js';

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
  check(url && /^https?:$/.test(url.protocol), where, 'must be an https: URL');
  check(url.protocol === 'https:' || isLoopback(url.hostname), where, 'may use plain http: for loopback only');
  check(!url.username && !url.password, where, 'must not hold credentials');
  return url;
}

function optionalText(value: unknown, where: string): string {
  check(typeof (value ?? '') === 'string', where, 'must be a string or undefined');
  return ((value ?? '') as string).trim();
}

/** Checks a destination. Throws if it is wrong, with or without a key. */
export function routeOf(destination: Destination | undefined, service: string): Route {
  if (destination === undefined) return { kind: 'file', origin: '', live: false, path: '' };
  check(isObject(destination), 'destination', 'must come from posthog(), otlp() or file(), or have name and send');
  if ('send' in destination) {
    const { name, send } = destination as CustomDestination;
    check(typeof name === 'string' && name.trim(), 'destination', 'needs a name, which tells users who gets events');
    check(typeof send === 'function', 'destination', 'needs a function for send');
    return { kind: 'custom', origin: name, live: true, target: destination as CustomDestination };
  }
  switch (destination.kind) {
    case 'posthog': {
      checkKeys(destination, 'posthog()', ['kind', 'key', 'host']);
      const key = optionalText(destination.key, 'posthog(): key');
      const url = key || destination.host ? checkedUrl(destination.host, 'posthog(): host') : undefined;
      const base = url ? url.origin + url.pathname.replace(/\/+$/, '') : '';
      return { kind: 'posthog', origin: url?.origin ?? '', live: key !== '', key, url: base };
    }
    case 'otlp': {
      checkKeys(destination, 'otlp()', ['kind', 'url', 'headers', 'joinTrace']);
      const { headers = {}, joinTrace = false } = destination;
      const isHeader = ([name, value]: [string, unknown]): boolean =>
        /^[\w-]+$/.test(name) && typeof value === 'string' && /^[\t -~]*$/.test(value);
      check(isObject(headers) && Object.entries(headers).every(isHeader), 'otlp(): headers', 'must be HTTP headers');
      check(typeof joinTrace === 'boolean', 'otlp(): joinTrace', 'must be true or false');
      const given = optionalText(destination.url, 'otlp(): url');
      const url = given ? checkedUrl(given, 'otlp(): url') : undefined;
      if (url?.pathname === '/') url.pathname = '/v1/logs';
      return {
        kind: 'otlp',
        origin: url?.origin ?? '',
        live: !!url,
        url: url?.href ?? '',
        headers,
        service,
        joinTrace,
      };
    }
    case 'file': {
      checkKeys(destination, 'file()', ['kind', 'path']);
      const given = optionalText(destination.path, 'file(): path');
      const resolved = attempt(() => path.resolve(given)) ?? given;
      return { kind: 'file', origin: given && `file:${given}`, live: given !== '', path: resolved };
    }
    default:
      check(false, 'destination', 'must come from posthog(), otlp() or file(), or have name and send');
  }
}
