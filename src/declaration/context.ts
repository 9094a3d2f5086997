// The properties that askfirst adds to events, and their possible values.
import type { TelemetryEvent } from './spec.js';

/** The version of the event format, sent as `schema_version`. */
export const SCHEMA_VERSION: number = 1;

/** The property names that askfirst sets on every event. A declared field cannot use them. */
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

/** The values of `env_kind`, in order of precedence. */
export const ENV_KINDS = ['cloud_ide', 'ci', 'container', 'interactive', 'headless', 'unknown'] as const;

/** The keys of the booleans in `env_markers`. */
export const ENV_MARKERS = ['has_ci_env', 'has_cloud_ide_env', 'is_container', 'has_tty', 'has_display'] as const;

/**
 * The values of the `agent` field, which names the coding agent that ran the tool. Any other agent is sent as `other`.
 */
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

/** The `install_method` values that askfirst detects by itself. */
export const DETECTED_METHODS = ['npm', 'npx', 'pnpm', 'yarn', 'bun', 'brew', 'unknown'] as const;
const NAMED_METHODS = ['apt', 'binary', 'docker', 'installer', 'nix', 'scoop', 'script', 'source', 'winget'] as const;

/** The `install_method` values that a tool can send without declaring them. */
export const INSTALL_METHODS: readonly string[] = [...DETECTED_METHODS, ...NAMED_METHODS];

/** The `launch_source` values that a tool can send without declaring them. */
export const LAUNCH_SOURCES: readonly string[] = ['terminal', 'installer', 'login_item', 'unknown'];

/** Parses a W3C `traceparent` value into its trace ID, span ID and flags. Returns `undefined` if it is invalid. */
export function traceOf(traceparent: string | undefined): TelemetryEvent['trace'] {
  const form = /^(?!ff)[\da-f]{2}-(?!0{32})([\da-f]{32})-(?!0{16})([\da-f]{16})-([\da-f]{2})$/;
  const [, trace_id, span_id, flags] = form.exec(traceparent?.trim() ?? '') ?? [];
  return trace_id && span_id && flags ? { trace_id, span_id, flags: Number.parseInt(flags, 16) } : undefined;
}
