import vendors from 'ci-info/vendors.json' with { type: 'json' };
import { type Env, isSet } from '../platform/variables.js';

type Sign = string | Sign[] | { any?: string[]; env?: string; includes?: string };

/** Generic CI variables. `BUILD_ID`, `BUILD_NUMBER` and `RUN_ID` are left out, since people also set them locally. */
const GENERIC = ['CI', 'CONTINUOUS_INTEGRATION', 'CI_NAME', 'CI_APP_ID', 'CI_BUILD_ID', 'CI_BUILD_NUMBER'];

function shows(sign: Sign, env: Env): boolean {
  if (typeof sign === 'string') return isSet(env[sign]);
  if (Array.isArray(sign)) return sign.every((part) => shows(part, env));
  if (sign.any) return sign.any.some((name) => shows(name, env));
  if (sign.env && sign.includes) return env[sign.env]?.includes(sign.includes) ?? false;
  return Object.entries(sign).every(([name, value]) => env[name] === value);
}

/**
 * Returns true under a CI service, using ci-info's vendor list. ci-info's own `isCI` (in its `index.js`) is not used,
 * because it treats `CI=0` as CI and lets `CI=false` hide a real service.
 */
export function isCi(env: Env): boolean {
  return shows({ any: GENERIC }, env) || vendors.some((vendor) => shows(vendor.env as Sign, env));
}
