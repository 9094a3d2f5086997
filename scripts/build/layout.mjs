// Which files dist/ has. Start-up time follows the code that is parsed, so a run reads only what it needs.
import path from 'node:path';

export const root = path.resolve(import.meta.dirname, '../..');
export const dist = path.join(root, 'dist');

/** The entry points, by their source. */
export const PUBLIC = { index: 'index', scan: 'scan/index', testing: 'testing/index', commander: 'adapters/commander' };

/**
 * The modules that the source loads late, by a `require` at the place of need. Each becomes a file. The first of a
 * group also holds all that it imports, and the others take that from it.
 */
export const LATE_GROUPS = [
  {
    engine: 'active',
    choices: 'engine/choices',
    waiting: 'engine/waiting',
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

/** The files of dist/vendor/. For each package in one: what we use of it, and under which name the file has that. */
export const VENDOR = {
  // One file, as every run that collects anything needs all three.
  'ci-info+is-docker+uuid': {
    'ci-info/vendors.json': { default: 'ciVendors' },
    'is-docker': { default: 'isDocker' },
    uuid: { v4: 'v4' },
  },
  conf: { conf: { default: 'Conf' } },
  'inquirer-confirm': { '@inquirer/confirm': { default: 'confirm' } },
  'json-stable-stringify': { 'json-stable-stringify': { default: 'stringify' } },
  'posthog-node': { 'posthog-node/edge': { PostHog: 'PostHog' } },
};
