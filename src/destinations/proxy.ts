// The proxy variables, as curl reads them, and the settings that npm passes to the scripts that it runs.

import { attempt, failure } from '../platform/attempt.js';
import { network } from '../platform/node.js';
import type { Env } from '../platform/variables.js';
import { isLoopback } from './address.js';

/** The port of a URL, also when it is the default. */
export function portOf(url: URL): number {
  return Number(url.port) || (url.protocol === 'https:' ? 443 : 80);
}

/** A host name, or an address without the brackets of IPv6. */
export function bareHost(host: string): string {
  return host.replace(/^\[|\]$/g, '');
}

/** True if `range`, an address with or without a prefix length, holds `address`. Names are never looked up. */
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

/** The variables that name a proxy. curl does not use `HTTP_PROXY` for HTTPS, but going direct would show the user's own address. */
const OF_SYSTEM = ['HTTPS_PROXY', 'ALL_PROXY', 'HTTP_PROXY'];
const OF_NPM = ['NPM_CONFIG_HTTPS_PROXY', 'NPM_CONFIG_PROXY'];

/** Every variable that decides about the proxy, in capitals. Each is read in small letters too. */
export const PROXY_VARIABLES: readonly string[] = [...OF_SYSTEM, 'NO_PROXY', ...OF_NPM, 'NPM_CONFIG_NOPROXY'];

/** curl's port for an HTTP proxy that names none. */
const CURL_PROXY_PORT = '1080';

/** The proxy that a variable names. Throws for one that cannot be used. */
function parseProxy(setting: string, isOfNpm: boolean): URL {
  const text = setting.includes('://') ? setting : `http://${setting}`;
  const proxy = attempt(() => new URL(text));
  if (!proxy || !/^https?:$/.test(proxy.protocol)) throw failure('UNSUPPORTED_PROXY');
  // `URL` leaves out a port of 80 that was written, unless it does not know the scheme.
  const hasPort = attempt(() => new URL(`x-${text}`).port) !== '';
  if (!hasPort && !isOfNpm && proxy.protocol === 'http:') proxy.port = CURL_PROXY_PORT;
  return proxy;
}

/** The proxy for `target`, if the variables name one. Loopback has none. Throws for one that cannot be used: none is bypassed. */
export function proxyFor(target: URL, env: Env): URL | undefined {
  const variable = (name: string): string => (env[name.toLowerCase()] || env[name] || '').trim();
  // npm's own words for no proxy are `false` and `null`.
  const name = [...OF_SYSTEM, ...OF_NPM].find((each) => !['', 'false', 'null'].includes(variable(each)));
  if (!name || isLoopback(target.hostname)) return undefined;
  const isOfNpm = OF_NPM.includes(name);
  const exemptions = `${variable('NO_PROXY')},${isOfNpm ? variable('NPM_CONFIG_NOPROXY') : ''}`.toLowerCase();
  if (exemptions.split(/[\s,]+/).some((entry) => isExempt(target, entry))) return undefined;
  return parseProxy(variable(name), isOfNpm);
}

/** The header for a proxy whose URL holds a name or a password. A `%` that starts no escape stands for itself. */
export function proxyHeaders({ username, password }: URL): Record<string, string> {
  if (!username && !password) return {};
  const toByte = (_: string, hex: string): string => String.fromCharCode(Number.parseInt(hex, 16));
  const bytes = Buffer.from(`${username}:${password}`.replace(/%([\da-f]{2})/gi, toByte), 'latin1');
  return { 'proxy-authorization': `Basic ${bytes.toString('base64')}` };
}
