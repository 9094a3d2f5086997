// Which files dist/ has. Start-up time follows the code that is parsed, so a run reads only what it needs.
import path from 'node:path';

export const root = path.resolve(import.meta.dirname, '../..');
export const dist = path.join(root, 'dist');

/** The entry points, by their source. */
export const PUBLIC = {
  index: 'index',
  scan: 'scan/index',
  testing: 'testing/index',
  commander: 'adapters/commander/index',
};

/**
 * The modules that the source loads late, by a `require` at the place of need. Each becomes a file. The first of a
 * group also holds all that it imports, and the others take that from it.
 */
export const LATE_GROUPS = [
  {
    engine: 'active',
    choices: 'engine/choices',
    subcommand: 'arguments/subcommand',
    notes: 'engine/notes',
    occasion: 'environment/occasion',
    closing: 'anonymous/closing',
    inspect: 'engine/inspect',
    debug: 'engine/debug',
    'in-host': 'sender/in-host',
    loop: 'sender/loop',
    'sender-text': 'sender/text',
    command: 'terminal/command',
    prompt: 'terminal/prompt',
    'conf-writer': 'platform/conf-writer',
    'node-codes': 'events/node-codes',
    stack: 'events/stack',
  },
  // Apart, because the sender loads the rules without the engine.
  { rules: 'scan/rules', strict: 'scan/strict' },
];

/** The files that hold other files as text, for bundles, by the name under which the source loads them. */
export const TEXTS = { '#sender-files': 'sender-files.cjs', '#posthog-node-text': 'vendor/posthog-node-text.cjs' };

/** The packages that get a file in dist/vendor/: what we use of each, and under which name the file has that. */
export const VENDOR = {
  conf: { file: 'conf', names: { default: 'Conf' } },
  '@inquirer/confirm': { file: 'inquirer-confirm', names: { default: 'confirm' } },
  'json-stable-stringify': { file: 'json-stable-stringify', names: { default: 'stringify' } },
  'posthog-node/edge': { file: 'posthog-node', names: { PostHog: 'PostHog' } },
};

/** The packages that every run needs after a yes, and what we use of each. They are small, and go in with our code. */
export const INLINED = { 'ci-info/vendors.json': 'default', 'is-docker': 'default', uuid: 'v4' };
