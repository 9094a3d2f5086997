import type { AGENTS } from '../declaration/context.js';
import { type Env, isSet } from '../platform/variables.js';

const AGENT_VARIABLES: Record<Exclude<(typeof AGENTS)[number], 'none'>, string[]> = {
  amp: ['AMP_CURRENT_THREAD_ID'],
  augment: ['AUGMENT_AGENT'],
  claude_code: ['CLAUDECODE', 'CLAUDE_CODE', 'CLAUDE_CODE_CHILD_SESSION'],
  cline: ['CLINE_ACTIVE'],
  codex: ['CODEX_SANDBOX', 'CODEX_SANDBOX_NETWORK_DISABLED', 'CODEX_THREAD_ID', 'CODEX_CI'],
  copilot: ['COPILOT_CLI', 'COPILOT_AGENT'],
  cursor: ['CURSOR_AGENT'],
  gemini_cli: ['GEMINI_CLI'],
  goose: ['GOOSE_TERMINAL'],
  opencode: ['OPENCODE', 'OPENCODE_CLIENT'],
  qwen_code: ['QWEN_CODE'],
};

/** Agents that have no name of their own in events. One more name would change every host's disclosure page. */
const OTHER_AGENTS = ['AI_AGENT', 'ANTIGRAVITY_AGENT', 'JUNIE_DATA', 'JUNIE_SHIM_PATH', 'OPENCLAW_SHELL'];

function isOtherAgent(env: Env, terminal: boolean): boolean {
  if (OTHER_AGENTS.some((name) => isSet(env[name])) || /[\\/]\.pi[\\/]agent\b/.test(env.PATH ?? '')) return true;
  // These editors mark the terminals of people too. Their agents have none.
  return !terminal && (env.TERM_PROGRAM === 'kiro' || isSet(env.ANTIGRAVITY_CLI_ALIAS));
}

/** Which coding agent runs the host: a member of `AGENTS`, or `other`. */
export function agentOf(env: Env, terminal: boolean): string {
  // Editors set Claude Code's variables in terminals that people type in, too.
  const byPerson = terminal && !isSet(env.CLAUDE_CODE_CHILD_SESSION);
  for (const [agent, names] of Object.entries(AGENT_VARIABLES)) {
    if (agent === 'claude_code' && byPerson) continue;
    // `AGENT` has other uses, so only a name that we know counts.
    if (names.some((name) => isSet(env[name])) || env.AGENT?.toLowerCase() === agent) return agent;
  }
  if (env.CURSOR_EXTENSION_HOST_ROLE === 'agent-exec') return 'cursor';
  return isOtherAgent(env, terminal) ? 'other' : 'none';
}

/** True in a process that a test runner started, however indirectly. */
export function isUnderTest(env: Env): boolean {
  const runners = [
    'VITEST',
    'JEST_WORKER_ID',
    'NODE_TEST_CONTEXT',
    'MOCHA_WORKER_ID',
    'AVA_PATH',
    'TAP_CHILD_ID',
    'TEST_WORKER_INDEX',
    'BATS_TEST_NAME',
    'PYTEST_CURRENT_TEST',
  ];
  return runners.some((name) => env[name]);
}

/** True while a package manager runs an install script. */
export function isInstallScript(env: Env): boolean {
  return /^((pre|post)?(install|uninstall|prepare)|prepublish)$/.test(env.npm_lifecycle_event ?? '');
}

/** True when a shell started the host in order to complete a word. */
export function isCompleting(env: Env, prefix: string): boolean {
  const variables = ['COMP_LINE', 'COMP_POINT', 'COMP_CWORD', 'COMP_WORDS', '_ARGCOMPLETE', `_${prefix}_COMPLETE`];
  return variables.some((name) => env[name] !== undefined);
}
