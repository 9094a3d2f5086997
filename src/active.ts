// All that a run needs after a yes. It is one file of the package, since each file more slows every start.

export { startEngine } from './engine/engine.js';
export { createHeartbeat } from './measurements/heartbeat.js';
export { createRuns } from './measurements/runs.js';
