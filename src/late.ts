// What the entry file loads late. For a user who said no, none of it is loaded at all.

export const loadEngine = () => require('./engine/engine.js') as typeof import('./engine/engine.js');
export const loadRuns = () => require('./measurements/runs.js') as typeof import('./measurements/runs.js');
export const loadHeartbeat = () =>
  require('./measurements/heartbeat.js') as typeof import('./measurements/heartbeat.js');
export const loadPrompt = () => require('./terminal/prompt.js') as typeof import('./terminal/prompt.js');
export const loadCommand = () => require('./terminal/command.js') as typeof import('./terminal/command.js');
