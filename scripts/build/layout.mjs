// Which files dist/ has. Start-up time follows the bytes that are parsed, so a run reads only what it needs.
import path from 'node:path';

export const root = path.resolve(import.meta.dirname, '../..');
export const dist = path.join(root, 'dist');

/** The entry points, by their source. */
export const PUBLIC = { index: 'index', scan: 'scan/index', testing: 'testing/index', commander: 'adapters/commander' };

/** Modules that the source loads by `import()`. Each becomes a file of its own, with all that it imports. */
export const LAZY = {
  'conf-writer': 'platform/conf-writer',
  drain: 'sender/loop',
  'posthog-request': 'destinations/posthog',
  prompt: 'terminal/prompt',
  command: 'terminal/command',
};

/** Modules that are needed synchronously. Each is read when one of its functions is first called. */
export const DEFERRED = {
  engine: { source: 'start', functions: ['start'] },
  rules: { source: 'scan/rules', functions: ['createRules', 'isCredential'] },
  'node-codes': { source: 'events/node-codes', functions: ['nodeCodes'] },
  inspect: { source: 'engine/inspect', functions: ['statusOf', 'previewOf'] },
  runs: { source: 'measurements/runs', functions: ['createRuns'] },
  heartbeat: { source: 'measurements/heartbeat', functions: ['createHeartbeat'] },
};
