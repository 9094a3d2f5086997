// Picks the HTTP proxy from the standard environment variables, read as curl does, or from npm's proxy settings.

import { attempt, codedError } from '../platform/attempt.js';
import { network } from '../platform/node.js';
import type { Env } from '../platform/variables.js';
import { isLoopback } from './address.js';

/** Returns the port of a URL, or the default port of its scheme. */
export function portOf(url: URL): number {
  return Number(url.port) || (url.protocol === 'https:' ? 443 : 80);
}

/** Removes the brackets from an IPv6 address, as in `[::1]`. Other hosts are returned unchanged. */
export function bareHost(host: string): string {
  return host.replace(/^\[|\]$/g, '');
}

/** Returns true if the IP `address` is in `range`, a single address or a CIDR block. Never does a DNS lookup. */
function isInRange(address: string, range: string): boolean {
  const [start = '', bits] = range.split('/');
  const version = network.net.isIP(bareHost(start));
  if (!version || version !== network.net.isIP(address)) return false;
  const family = version === 4 ? 'ipv4' : 'ipv6';
  const list = new network.net.BlockList();
  attempt(() => list.addSubnet(bareHost(start), Number.parseInt(bits ?? (version === 4 ? '32' : '128'), 10), family));
  return list.check(address, family);
}

function isExempt(target: URL, entry: string): boolean {
  const [, host = entry, port] = /^(\[.+\]|[^:]+):(\d+)$/.exec(entry) ?? [];
  if (port && Number(port) !== portOf(target)) return false;
  if (host === '*') return true;
  if (network.net.isIP(bareHost(target.hostname))) return isInRange(bareHost(target.hostname), host);
  const domain = host.replace(/^\*?\.|\.$/g, '');
  return domain !== '' && `.${target.hostname.replace(/\.$/, '')}`.endsWith(`.${domain}`);
}

/**
 * The standard proxy variables, in order of precedence. Unlike curl, askfirst also uses `HTTP_PROXY` for HTTPS, because
 * a direct connection would reveal the user's IP address.
 */
const OF_SYSTEM = ['HTTPS_PROXY', 'ALL_PROXY', 'HTTP_PROXY'];
const OF_NPM = ['NPM_CONFIG_HTTPS_PROXY', 'NPM_CONFIG_PROXY'];

/** All environment variables that affect the choice of proxy. Each is also read in lower case. */
export const PROXY_VARIABLES: readonly string[] = [...OF_SYSTEM, 'NO_PROXY', ...OF_NPM, 'NPM_CONFIG_NOPROXY'];

/** The port that curl uses for an HTTP proxy whose URL has none. */
const CURL_PROXY_PORT = '1080';

/** Parses the value of a proxy variable. Throws unless it is an HTTP or HTTPS proxy. */
function parseProxy(setting: string, isOfNpm: boolean): URL {
  const text = setting.includes('://') ? setting : `http://${setting}`;
  const proxy = attempt(() => new URL(text));
  if (!proxy || !/^https?:$/.test(proxy.protocol)) throw codedError('UNSUPPORTED_PROXY');
  // `URL` drops an explicit `:80` from an http URL, so parse it under an unknown scheme to see if a port was written.
  const hasPort = attempt(() => new URL(`x-${text}`).port) !== '';
  if (!hasPort && !isOfNpm && proxy.protocol === 'http:') proxy.port = CURL_PROXY_PORT;
  return proxy;
}

/**
 * Returns the proxy to use for `target`, or `undefined` for a direct connection. Loopback is never proxied. Throws for
 * an unsupported proxy, such as SOCKS, so that it is never bypassed.
 */
export function proxyFor(target: URL, env: Env): URL | undefined {
  const variable = (name: string): string => (env[name.toLowerCase()] || env[name] || '').trim();
  // npm writes `false` or `null` to mean that there is no proxy.
  const name = [...OF_SYSTEM, ...OF_NPM].find((each) => !['', 'false', 'null'].includes(variable(each)));
  if (!name || isLoopback(target.hostname)) return undefined;
  const isOfNpm = OF_NPM.includes(name);
  const exemptions = `${variable('NO_PROXY')},${isOfNpm ? variable('NPM_CONFIG_NOPROXY') : ''}`.toLowerCase();
  if (exemptions.split(/[\s,]+/).some((entry) => isExempt(target, entry))) return undefined;
  return parseProxy(variable(name), isOfNpm);
}

/**
 * Returns the `Proxy-Authorization` header for a proxy URL with credentials. They are percent-decoded, and a `%` that
 * starts no valid escape is kept.
 */
export function proxyHeaders({ username, password }: URL): Record<string, string> {
  if (!username && !password) return {};
  const toByte = (_: string, hex: string): string => String.fromCharCode(Number.parseInt(hex, 16));
  const bytes = Buffer.from(`${username}:${password}`.replace(/%([\da-f]{2})/gi, toByte), 'latin1');
  return { 'proxy-authorization': `Basic ${bytes.toString('base64')}` };
}
