import { type Env, isSet } from '../platform/variables.js';

const AGENT_VARIABLES = {
  amp: ['AMP_CURRENT_THREAD_ID'],
  augment: ['AUGMENT_AGENT'],
  claude_code: ['CLAUDECODE', 'CLAUDE_CODE'],
  cline: ['CLINE_ACTIVE'],
  codex: ['CODEX_SANDBOX', 'CODEX_SANDBOX_NETWORK_DISABLED', 'CODEX_THREAD_ID', 'CODEX_CI'],
  copilot: ['COPILOT_CLI', 'COPILOT_AGENT'],
  cursor: ['CURSOR_AGENT'],
  gemini_cli: ['GEMINI_CLI'],
  goose: ['GOOSE_TERMINAL'],
  opencode: ['OPENCODE', 'OPENCODE_CLIENT'],
  qwen_code: ['QWEN_CODE'],
};

/** Every value of `agent` but `other`. */
export const AGENTS: readonly string[] = ['none', ...Object.keys(AGENT_VARIABLES)];

/** Which coding agent runs the host: a member of `AGENTS`, or `other`. */
export function agentOf(env: Env): string {
  const known = Object.entries(AGENT_VARIABLES).find(([, names]) => names.some((name) => isSet(env[name])));
  return known?.[0] ?? (isSet(env.AI_AGENT) ? 'other' : 'none');
}

/** True while a package manager runs an install script. */
export function isInstallScript(env: Env): boolean {
  return /^((pre|post)?(install|uninstall|prepare)|prepublish)$/.test(env.npm_lifecycle_event ?? '');
}

/** True when shell completion, git, an install script or a coding agent started the host. */
export function isAutomated(env: Env, args: readonly string[], prefix: string): boolean {
  const completion = ['COMP_LINE', 'COMP_POINT', 'COMP_CWORD', 'COMP_WORDS', '_ARGCOMPLETE', `_${prefix}_COMPLETE`];
  const git = ['GIT_INDEX_FILE', 'GIT_EXEC_PATH', 'GIT_DIR', 'GIT_PREFIX', 'HUSKY_GIT_PARAMS', 'PRE_COMMIT'];
  return (
    [...completion, ...git].some((name) => env[name] !== undefined) ||
    /^(__complete\w*|completions?)$/.test(args[0] ?? '') ||
    args.some((arg) => /^--(get-yargs-completions|compgen|compbash|compzsh|compfish)$/.test(arg)) ||
    isInstallScript(env) ||
    agentOf(env) !== 'none'
  );
}
