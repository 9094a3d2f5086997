// Adds the certificate authorities from npm's `cafile` setting to those that Node trusts for TLS.
import { tryReadFile } from '../platform/try-read-file.js';
import type { Env } from '../platform/variables.js';

/** The environment variables in which npm passes its `cafile` setting to the scripts that it runs. */
export const NPM_CA_VARIABLES: readonly string[] = ['npm_config_cafile', 'NPM_CONFIG_CAFILE'];

/**
 * The parts of `node:tls` that list the default CA certificates. `getCACertificates` (Node 22.15 and later) includes
 * the system's store if Node uses it, and `rootCertificates` does not.
 */
interface DefaultAuthorities {
  readonly rootCertificates: readonly string[];
  getCACertificates?(): string[];
}

/**
 * Returns the `ca` option for `tls.connect`, or `undefined` if npm has no `cafile`. Setting `ca` replaces Node's
 * default CAs (see `tls.createSecureContext` in the Node docs), so the list includes those too.
 */
export function trustedAuthorities(env: Env, tls: DefaultAuthorities): string[] | undefined {
  const ofNpm = NPM_CA_VARIABLES.map((name) => env[name]).find(Boolean);
  if (!ofNpm) return undefined;
  const extra = [ofNpm, env.NODE_EXTRA_CA_CERTS].flatMap((file) => (file && tryReadFile(file)) || []);
  return [...(tls.getCACertificates?.() ?? tls.rootCertificates), ...extra];
}
