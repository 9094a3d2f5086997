import type { Env } from '../platform/variables.js';

/** Returns true if the environment shows that a test runner started this process, directly or indirectly. */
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

/** Returns true inside a package manager's lifecycle script, such as `postinstall`. */
export function isInstallScript(env: Env): boolean {
  return /^((pre|post)?(install|uninstall|prepare)|prepublish)$/.test(env.npm_lifecycle_event ?? '');
}

/** Returns true if a shell started the tool for tab completion. */
export function isCompleting(env: Env, prefix: string): boolean {
  const variables = ['COMP_LINE', 'COMP_POINT', 'COMP_CWORD', 'COMP_WORDS', '_ARGCOMPLETE', `_${prefix}_COMPLETE`];
  return variables.some((name) => env[name] !== undefined);
}
