// All that a run needs after a yes. It is one file of the package, since each file more slows every start.

export { usualSkips } from './arguments/skips.js';
export { subcommandIn } from './arguments/subcommand.js';
export { startEngine } from './engine/engine.js';
export { createHeartbeat } from './measurements/heartbeat.js';
export { createRuns } from './measurements/runs.js';
