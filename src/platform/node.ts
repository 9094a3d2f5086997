// Client code loads Node's modules with `process.getBuiltinModule`. An `import` would add milliseconds to every start,
// and `require` fails in a tool that is bundled as an ES module.

/** False before Node 20.16 and from 21 to 22.2, which lack `process.getBuiltinModule`. Telemetry is off there. */
export const isSupportedRuntime: boolean = typeof process.getBuiltinModule === 'function';

/**
 * The supported Node versions, for messages. `engines` in package.json is lower: the oldest Node that can load
 * askfirst.
 */
export const SUPPORTED_NODES: string = 'Node 20.20, or 22.3 or later';

/** `node:fs`, or `undefined` on an unsupported Node. */
export const fs = process.getBuiltinModule?.('node:fs');
/** `node:path`, or `undefined` on an unsupported Node. */
export const path = process.getBuiltinModule?.('node:path');
/** `node:timers`, or `undefined` on an unsupported Node. */
export const timers = process.getBuiltinModule?.('node:timers');

/** Node's networking modules as lazy getters, since each takes milliseconds to load. */
export const network = {
  get dns() {
    return process.getBuiltinModule('node:dns');
  },
  get http() {
    return process.getBuiltinModule('node:http');
  },
  get net() {
    return process.getBuiltinModule('node:net');
  },
  get tls() {
    return process.getBuiltinModule('node:tls');
  },
};
