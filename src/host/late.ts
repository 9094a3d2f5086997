// What the entry loads late. For a user who said no, neither is loaded at all.
import { hasRequire, requireInNode } from '../platform/require.js';

export function loadEngine(): typeof import('./engine.js') {
  return hasRequire ? require('./engine.cjs') : requireInNode('./engine.cjs');
}

export function loadTerminal(): typeof import('../terminal/index.js') {
  return hasRequire ? require('./terminal.cjs') : requireInNode('./terminal.cjs');
}
