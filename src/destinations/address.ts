import { check } from '../declaration/check.js';
import { attempt } from '../platform/attempt.js';

/** True for the host names of this machine, as `URL` spells them. */
export function isLoopback(hostname: string): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
}

/** The address that a maintainer gave. Throws unless events can travel there safely. */
export function checkedUrl(text: unknown, where: string): URL {
  const url = typeof text === 'string' ? attempt(() => new URL(text)) : undefined;
  check(url?.protocol === 'https:' || url?.protocol === 'http:', where, 'must be an https: URL');
  check(url.protocol === 'https:' || isLoopback(url.hostname), where, 'may use plain http: for loopback only');
  check(!url.username && !url.password, where, 'must not hold credentials');
  return url;
}

/** A key, URL or path that a build may lack; then it is empty. */
export function optionalText(value: unknown, where: string): string {
  check(typeof (value ?? '') === 'string', where, 'must be a string or undefined');
  return ((value ?? '') as string).trim();
}

/** True for a text with one of PostHog's secret keys or tokens. Only a project's key, `phc_...`, is public. */
export const holdsSecretKey = (text: string): boolean => /\bph[xsar]_/.test(text);
