// What askfirst itself says about a run, and every value that it can have.
import type { TelemetryEvent } from './spec.js';

/** The version of the shape of events. */
export const SCHEMA_VERSION: number = 1;

/** The names that no field can have: the context on every event, and the ID. */
export const CONTEXT_NAMES: readonly string[] = [
  'app_version',
  'os',
  'arch',
  'runtime',
  'runtime_major',
  'schema_version',
  'sample_rate',
  'env_kind',
  'env_markers',
  'distinct_id',
];

export const ENV_KINDS = ['cloud_ide', 'ci', 'container', 'interactive', 'headless', 'unknown'] as const;

export const ENV_MARKERS = ['has_ci_env', 'has_cloud_ide_env', 'is_container', 'has_tty', 'has_display'] as const;

/** Every value of `agent` but `other`. */
export const AGENTS = [
  'none',
  'amp',
  'augment',
  'claude_code',
  'cline',
  'codex',
  'copilot',
  'cursor',
  'gemini_cli',
  'goose',
  'opencode',
  'qwen_code',
] as const;

/** The ways of installing that askfirst can detect. */
export const DETECTED_METHODS = ['npm', 'npx', 'pnpm', 'yarn', 'bun', 'brew', 'unknown'] as const;
const NAMED_METHODS = ['apt', 'binary', 'docker', 'installer', 'nix', 'scoop', 'script', 'source', 'winget'] as const;

/** The ways of installing that need no declaration. */
export const INSTALL_METHODS: readonly string[] = [...DETECTED_METHODS, ...NAMED_METHODS];

/** The ways of launching that need no declaration. */
export const LAUNCH_SOURCES: readonly string[] = ['terminal', 'installer', 'login_item', 'unknown'];

/** The trace that a valid W3C `TRACEPARENT` names. */
export function traceOf(traceparent: string | undefined): TelemetryEvent['trace'] {
  const form = /^(?!ff)[\da-f]{2}-(?!0{32})([\da-f]{32})-(?!0{16})([\da-f]{16})-([\da-f]{2})$/;
  const [, trace_id, span_id, flags] = form.exec(traceparent?.trim() ?? '') ?? [];
  return trace_id && span_id && flags ? { trace_id, span_id, flags: Number.parseInt(flags, 16) } : undefined;
}
