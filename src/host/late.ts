// Lazy loaders for the larger parts of the package. An ordinary run by a user who opted out loads neither.
import { hasRequire, requireInNode } from '../platform/require.js';

/** Loads the code that checks consent and collects events. */
export function loadEngine(): typeof import('./engine.js') {
  return hasRequire ? require('./engine.cjs') : requireInNode('./engine.cjs');
}

/** Loads the code for the consent prompt and the `telemetry` subcommands. */
export function loadTerminal(): typeof import('../terminal/index.js') {
  return hasRequire ? require('./terminal.cjs') : requireInNode('./terminal.cjs');
}
