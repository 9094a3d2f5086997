import { ENV_KINDS, type ENV_MARKERS } from '../declaration/context.js';
import type { Env } from '../platform/variables.js';

const CLOUD_IDES = [
  'CODESPACES',
  'GITPOD_WORKSPACE_ID',
  'REPL_ID',
  'STACKBLITZ_WORKER',
  'DAYTONA_WORKSPACE_ID',
  'CODER_AGENT_TOKEN',
];

/** The facts about the machine from which `env_kind` and `env_markers` are derived. */
export interface EnvironmentFacts {
  readonly env: Env;
  readonly platform: string;
  readonly ci: boolean;
  /** True if the file system has the marker files of a Docker or Podman container. */
  readonly containerFiles: boolean;
  readonly terminal: boolean;
}

/** The two properties that describe the environment on every single event. */
export type EnvironmentProperties = {
  env_kind: (typeof ENV_KINDS)[number];
  env_markers: Record<(typeof ENV_MARKERS)[number], boolean>;
};

/** Classifies the environment as one `env_kind`, such as `ci` or `container`, and five boolean `env_markers`. */
export function classify({ env, platform, ci, containerFiles, terminal }: EnvironmentFacts): EnvironmentProperties {
  const markers = {
    has_ci_env: ci,
    has_cloud_ide_env: CLOUD_IDES.some((name) => env[name]),
    is_container: containerFiles || Boolean(env.KUBERNETES_SERVICE_HOST || env.container),
    has_tty: terminal,
    has_display: Boolean(env.DISPLAY || env.WAYLAND_DISPLAY),
  };
  const fits = {
    cloud_ide: markers.has_cloud_ide_env,
    ci: markers.has_ci_env,
    container: markers.is_container,
    interactive: markers.has_tty || markers.has_display,
    // macOS and Windows do not set `DISPLAY`, so its absence does not show that they are headless.
    headless: platform !== 'darwin' && platform !== 'win32',
    unknown: true,
  };
  return { env_kind: ENV_KINDS.find((kind) => fits[kind]) ?? 'unknown', env_markers: markers };
}
