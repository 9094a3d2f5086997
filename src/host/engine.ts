// The entry point of `engine.cjs`: the code that collects events, which is loaded lazily and only if telemetry may be
// on.

export { startEngine } from '../engine/engine.js';
export { stepFor } from '../engine/occasion.js';
export { createHeartbeat } from '../measurements/heartbeat.js';
export { createRuns } from '../measurements/runs.js';
