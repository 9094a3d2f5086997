import { hasRequire, requireInNode } from '../platform/require.js';

/**
 * posthog-node as text, loaded late and only in a bundle, which has no files of ours. This is a file of its own so
 * that bundlers can leave it out of a host that never calls `posthog()`.
 */
export function loadPosthogText(): string {
  return hasRequire ? require('./vendor/posthog-node-text.cjs') : requireInNode('./vendor/posthog-node-text.cjs');
}
