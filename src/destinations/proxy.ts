// The proxy variables, as curl reads them.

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

/** The proxy for `target`, if the variables name one. Throws for one that cannot be used: none is bypassed. */
export function proxyFor(target: URL, env: Env): URL | undefined {
  const variable = (name: string): string | undefined => (env[name.toLowerCase()] || env[name])?.trim();
  const secure = target.protocol === 'https:';
  // curl does not use HTTP_PROXY for HTTPS. We do, last, since going direct would show the user's own address.
  const names = secure ? ['HTTPS_PROXY', 'ALL_PROXY', 'HTTP_PROXY'] : ['HTTP_PROXY', 'ALL_PROXY'];
  const exemptions = (variable('NO_PROXY') ?? '').toLowerCase().split(/[\s,]+/);
  const setting = names.map(variable).find(Boolean);
  if (!setting || exemptions.some((entry) => isExempt(target, entry))) return undefined;
  const proxy = attempt(() => new URL(setting.includes('://') ? setting : `http://${setting}`));
  if (!proxy || !/^https?:$/.test(proxy.protocol)) throw failure('UNSUPPORTED_PROXY');
  // Plain HTTP goes to loopback only, and must not leave the machine on its way there.
  return secure || isLoopback(proxy.hostname) ? proxy : undefined;
}

/** The header for a proxy whose URL holds a name or a password. A `%` that starts no escape stands for itself. */
export function proxyHeaders({ username, password }: URL): Record<string, string> {
  if (!username && !password) return {};
  const toByte = (_: string, hex: string): string => String.fromCharCode(Number.parseInt(hex, 16));
  const bytes = Buffer.from(`${username}:${password}`.replace(/%([\da-f]{2})/gi, toByte), 'latin1');
  return { 'proxy-authorization': `Basic ${bytes.toString('base64')}` };
}
