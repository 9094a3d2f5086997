import { check } from '../declaration/check.js';
import { attempt } from '../platform/attempt.js';

/** Returns true if `hostname`, as `URL` normalizes it, is `localhost` or a loopback address. */
export function isLoopback(hostname: string): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
}

/**
 * Parses a URL from the maintainer's options. Throws unless it uses HTTPS (or HTTP to loopback) and has no credentials.
 * `where` names the option in the error.
 */
export function checkedUrl(text: unknown, where: string): URL {
  const url = typeof text === 'string' ? attempt(() => new URL(text)) : undefined;
  check(url?.protocol === 'https:' || url?.protocol === 'http:', where, 'must be an https: URL');
  check(url.protocol === 'https:' || isLoopback(url.hostname), where, 'may use plain http: for loopback only');
  check(!url.username && !url.password, where, 'must not hold credentials');
  return url;
}

/**
 * Returns a trimmed string option, or `''` if it is missing, as a key may be in a build from source. Throws for any
 * other type.
 */
export function optionalText(value: unknown, where: string): string {
  check(typeof (value ?? '') === 'string', where, 'must be a string or undefined');
  return ((value ?? '') as string).trim();
}

/** Returns true if `text` contains a secret PostHog key or token. Only the project key, `phc_...`, is safe to ship. */
export const holdsSecretKey = (text: string): boolean => /\bph[xsar]_/.test(text);
