import { hasRequire, requireInNode } from '../platform/require.js';

/**
 * Returns the source of posthog-node as a string, for bundled tools, which cannot load askfirst's files from disk. This
 * function has its own file so that bundlers can drop the SDK from a tool that never calls `posthog()`.
 */
export function loadPosthogText(): string {
  return hasRequire ? require('./vendor/posthog-node-text.cjs') : requireInNode('./vendor/posthog-node-text.cjs');
}
