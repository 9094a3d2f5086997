// The certificate authorities that a connection trusts besides Node's own.
import { peek } from '../platform/peek.js';
import type { Env } from '../platform/variables.js';

/** The variables in which npm passes its `cafile` to the scripts that it runs. */
export const NPM_CA_VARIABLES: readonly string[] = ['npm_config_cafile', 'NPM_CONFIG_CAFILE'];

/** What `node:tls` tells of the authorities that it trusts. Only Node 22.15 and later include the system's, where it uses them. */
interface DefaultAuthorities {
  readonly rootCertificates: readonly string[];
  getCACertificates?(): string[];
}

/** The `ca` option of a TLS connection, or `undefined` for Node's default. That option replaces the default, so it repeats it. */
export function trustedAuthorities(env: Env, tls: DefaultAuthorities): string[] | undefined {
  const ofNpm = NPM_CA_VARIABLES.map((name) => env[name]).find(Boolean);
  if (!ofNpm) return undefined;
  const extra = [ofNpm, env.NODE_EXTRA_CA_CERTS].flatMap((file) => (file && peek(file)) || []);
  return [...(tls.getCACertificates?.() ?? tls.rootCertificates), ...extra];
}
