import { attempt, failure } from '../platform/attempt.js';
import type { Env } from '../platform/variables.js';
import { isLoopback } from './route.js';

/** The port of a URL, also when it is the default. */
export function portOf(url: URL): number {
  return Number(url.port) || (url.protocol === 'https:' ? 443 : 80);
}

function isExempt(target: URL, noProxy: string): boolean {
  return noProxy
    .toLowerCase()
    .split(/[\s,]+/)
    .some((entry) => {
      const [, host = entry.includes(':') ? `[${entry}]` : '', port] =
        /^(?:\*?\.)?(\[.+\]|[^:]+)(?::(\d+))?$/.exec(entry) ?? [];
      const matches = host === '*' || target.hostname === host || target.hostname.endsWith(`.${host}`);
      return host !== '' && matches && (!port || Number(port) === portOf(target));
    });
}

/** The proxy for `target`, if the variables name one. Throws for one that cannot be used: none is bypassed. */
export function proxyFor(target: URL, env: Env): URL | undefined {
  const variable = (name: string): string | undefined => (env[name.toLowerCase()] || env[name])?.trim();
  const secure = target.protocol === 'https:';
  const setting = (secure && variable('HTTPS_PROXY')) || variable('HTTP_PROXY');
  if (!setting || isExempt(target, variable('NO_PROXY') ?? '')) return undefined;
  const proxy = attempt(() => new URL(setting.includes('://') ? setting : `http://${setting}`));
  if (!proxy || !/^https?:$/.test(proxy.protocol)) throw failure('UNSUPPORTED_PROXY');
  // Plain HTTP goes to loopback only, and must not leave the machine on its way there.
  return secure || isLoopback(proxy.hostname) ? proxy : undefined;
}

/** The header for a proxy whose URL holds credentials. */
export function proxyHeaders(proxy: URL): Record<string, string> {
  if (!proxy.username) return {};
  const credentials = `${proxy.username}:${proxy.password}`;
  const plain = attempt(() => decodeURIComponent(credentials)) ?? credentials;
  return { 'proxy-authorization': `Basic ${Buffer.from(plain).toString('base64')}` };
}
