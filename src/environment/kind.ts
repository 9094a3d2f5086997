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

/** What the kind of environment is judged from. */
export interface Surroundings {
  readonly env: Env;
  readonly platform: string;
  readonly ci: boolean;
  /** The file system shows a Docker or Podman container. */
  readonly containerFiles: boolean;
  readonly terminal: boolean;
}

/** The two properties that describe the environment on every event. */
export type EnvironmentProperties = {
  env_kind: (typeof ENV_KINDS)[number];
  env_markers: Record<(typeof ENV_MARKERS)[number], boolean>;
};

/** Reduces the surroundings to one word and five booleans. */
export function classify({ env, platform, ci, containerFiles, terminal }: Surroundings): EnvironmentProperties {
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
    // macOS and Windows don't announce their display, so its absence proves nothing there.
    headless: platform !== 'darwin' && platform !== 'win32',
    unknown: true,
  };
  return { env_kind: ENV_KINDS.find((kind) => fits[kind]) ?? 'unknown', env_markers: markers };
}
