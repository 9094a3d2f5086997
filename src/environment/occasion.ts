// Detects whether a person is present to answer the consent prompt.
import { looksLikeCompletion } from '../arguments/no-run.js';
import { namesShell } from '../arguments/skips.js';
import { wordsOf } from '../arguments/words.js';
import { type Env, isSet } from '../platform/variables.js';
import { agentOf } from './agents.js';
import { isCompleting, isInstallScript } from './caller.js';
import { isTerminal } from './probes.js';
import { isBackgroundJob, isOutputCaptured } from './terminal.js';

const GIT = ['GIT_INDEX_FILE', 'GIT_EXEC_PATH', 'GIT_DIR', 'GIT_PREFIX', 'HUSKY_GIT_PARAMS', 'PRE_COMMIT'];

/** The variable that each task runner sets for its tasks. Such tasks have no TTY, or one that nobody types in. */
const TASK_RUNNERS = {
  turbo: 'TURBO_HASH',
  nx: 'NX_TASK_TARGET_PROJECT',
  lerna: 'LERNA_PACKAGE_NAME',
  lage: 'LAGE_PACKAGE_NAME',
  moon: 'MOON_TARGET',
  rush: 'RUSH_INVOKED_FOLDER',
  'pnpm -r run': 'npm_config_recursive',
};

/** The facts about how the tool was started: its environment, arguments and standard streams. */
export interface Call {
  readonly env: Env;
  readonly words: readonly string[];
  readonly prefix: string;
  /** Whether each of stdin, stdout and stderr is a TTY. */
  readonly terminals: readonly [stdin: boolean, stdout: boolean, stderr: boolean];
  /**
   * Returns true if an ancestor process reads the tool's stdout. This reads `/proc`, so it is called only when needed.
   */
  isOutputCaptured(): boolean;
}

function isUnderTaskRunner({ env, terminals: [stdin, , stderr] }: Call): boolean {
  if (Object.values(TASK_RUNNERS).some((name) => isSet(env[name]))) return true;
  const isParallelMake = /(^|\s)(-j|--jobserver)/.test(env.MAKEFLAGS ?? '');
  if (isParallelMake || env.npm_lifecycle_script === 'wireit') return true;
  // pnpm sets `PNPM_PACKAGE_NAME` for a single package too, but only `pnpm -r` takes the TTY away from stdin.
  if (env.PNPM_PACKAGE_NAME !== undefined && !stdin) return true;
  // Runners such as concurrently set no variable, so detect them as a package script that has no TTY.
  return env.npm_execpath !== undefined && !stdin && !stderr;
}

/** Returns true if a shell is capturing the tool's output, as for `eval "$(acme init bash)"` in a startup file. */
function isReadByShell({ words, terminals: [stdin, stdout], isOutputCaptured }: Call): boolean {
  return stdin && !stdout && (namesShell(words) || isOutputCaptured());
}

/** Returns true if a program started the tool: shell completion, git, an installer, a task runner or a coding agent. */
export function isAutomated(call: Call): boolean {
  const { env, words, prefix, terminals } = call;
  return (
    isCompleting(env, prefix) ||
    looksLikeCompletion(words) ||
    GIT.some((name) => env[name] !== undefined) ||
    isInstallScript(env) ||
    agentOf(env, terminals.includes(true)) !== 'none' ||
    isUnderTaskRunner(call) ||
    isReadByShell(call)
  );
}

/** Inspects this process's TTYs, arguments and environment, to decide whether a person could answer a prompt. */
export function inspectCaller(
  env: Env,
  prefix: string,
): Record<'automated' | 'stdinIsTerminal' | 'stderrIsTerminal' | 'backgroundJob', boolean> {
  const terminals = [isTerminal(0), isTerminal(1), isTerminal(2)] as const;
  const words = wordsOf(process.argv.slice(2));
  return {
    automated: isAutomated({ env, words, prefix, terminals, isOutputCaptured }),
    stdinIsTerminal: terminals[0],
    stderrIsTerminal: terminals[2],
    backgroundJob: isBackgroundJob(),
  };
}
