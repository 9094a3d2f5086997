// Detects which coding agent, if any, is running the tool.
import type { AGENTS } from '../declaration/context.js';
import { type Env, isSet } from '../platform/variables.js';

/**
 * The environment variables that each coding agent sets. `NAME=TEXT` matches only if the value contains the word
 * `TEXT`.
 */
const AGENT_VARIABLES: Record<Exclude<(typeof AGENTS)[number], 'none'> | 'other', string[]> = {
  amp: ['AMP_CURRENT_THREAD_ID'],
  augment: ['AUGMENT_AGENT'],
  claude_code: ['CLAUDECODE', 'CLAUDE_CODE', 'CLAUDE_CODE_CHILD_SESSION'],
  cline: ['CLINE_ACTIVE'],
  codex: ['CODEX_SANDBOX', 'CODEX_SANDBOX_NETWORK_DISABLED', 'CODEX_THREAD_ID', 'CODEX_CI'],
  copilot: ['COPILOT_CLI', 'COPILOT_AGENT', 'COPILOT_AGENT_SESSION_ID'],
  cursor: ['CURSOR_AGENT', 'CURSOR_EXTENSION_HOST_ROLE=agent-exec'],
  gemini_cli: ['GEMINI_CLI'],
  goose: ['GOOSE_TERMINAL'],
  opencode: ['OPENCODE', 'OPENCODE_CLIENT', 'OPENCODE_SESSION_ID'],
  qwen_code: ['QWEN_CODE'],
  // These agents are reported as `other`, since adding an agent name would change every tool's disclosure page.
  other:
    `AI_AGENT ANTIGRAVITY_AGENT ANTIGRAVITY_CLI_ALIAS AWS_EXECUTION_ENV=AmazonQ-For-CLI CRUSH GROK_AGENT=1 IFLOW_CLI
    JUNIE_DATA JUNIE_SHIM_PATH KILOCODE_FEATURE=cli OPENCLAW_SHELL PI_CODING_AGENT ROO_ACTIVE ROO_CLI_RUNTIME
    TERM_PROGRAM=kiro TRAE_AI_SHELL_ID WINDSURF_CASCADE_TERMINAL WINDSURF_CASCADE_TERMINAL_ID`.split(/\s+/),
};

/** Agent variables that are also set in people's own terminals. They indicate an agent only when there is no TTY. */
const ALSO_SET_FOR_PEOPLE = [
  'ANTIGRAVITY_CLI_ALIAS',
  'CLAUDECODE',
  'CLAUDE_CODE',
  'OPENCODE',
  'OPENCODE_CLIENT',
  'TERM_PROGRAM=kiro',
];

/** Returns the name of the coding agent that is running the tool, `other` for an unlisted agent, or `none`. */
export function agentOf(env: Env, terminal: boolean): string {
  function shows(sign: string): boolean {
    if (terminal && ALSO_SET_FOR_PEOPLE.includes(sign)) return false;
    const [name = '', word] = sign.split('=');
    return word === undefined ? isSet(env[name]) : (env[name]?.split(' ').includes(word) ?? false);
  }
  for (const [agent, signs] of Object.entries(AGENT_VARIABLES)) {
    // The variable `AGENT` has unrelated uses, so it counts only if it holds a known agent's name.
    if (signs.some(shows) || (agent !== 'other' && env.AGENT?.toLowerCase() === agent)) return agent;
  }
  return /[\\/]\.pi[\\/]agent\b/.test(env.PATH ?? '') ? 'other' : 'none';
}
