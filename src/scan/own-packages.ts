// A project's own package is spelled like any dependency. What tells them apart is that package managers and task
// runners run its scripts, link it and select it.
import { anyOf, anyWord, sequence } from './patterns.js';
import type { Reader, Sighting } from './reader.js';
import { KNOWN_PACKAGE } from './relative-paths.js';
import { isGeneric, KNOWN_FILE } from './vocabulary.js';

const SCRIPT = `${anyWord('build test lint dev start serve typecheck deploy e2e')}(?:[:-]\\w+)?`;
const LINK = /:?[ =]["'`]?$/;

const LOCAL_PROTOCOL = /(?:@|": ?")(?:workspace|link|file|portal):/;
/** As turbo names a task. */
const TASK = `#${SCRIPT}\\b|:${SCRIPT}:(?!\\S)`;
const SURE_AFTER = sequence([/^/, anyOf(LOCAL_PROTOCOL, TASK)]);
const SELECTING_FLAG = /\b(?:p?npm|bun|turbo|lerna)\b.* -(?:-filter|-workspace|-scope|[Fw])/;
const SURE_BEFORE = sequence([anyOf(SELECTING_FLAG, /yarn workspace|nx run/), LINK]);

/** After these, a name with a hyphen or in quotes is a package's. */
const PROJECT_CUE =
  /workspace(?: package)?|(?:root|local) (?:project|package)|for project|--filter|in scope|exited \d+ in/;
const PROJECT_BEFORE = sequence([anyOf(PROJECT_CUE), LINK], 'i');
/** These stand beside much else too, so the name needs a scope or a version. */
const RUN_CUE =
  /while resolving|failed at the|publishing|(?:^|\n)>|\b(?:task|script|build|test|lint)(?: \S+){0,3} (?:in|of)/;
const RUN_BEFORE = sequence([anyOf(PROJECT_CUE, RUN_CUE), LINK], 'i');
const RUN_AFTER = sequence([
  /^/,
  anyOf(`:? ${SCRIPT}(?::|$)|:${SCRIPT}\\b`, / \S+: `| No (?:description|repository|license)/),
]);

/** The only scripts that run for a dependency. */
const INSTALL_SCRIPT = /^ (?:pre|post)?install\b/;
const PUBLIC_SCOPE = /^@(?:types|babel|angular)\//;

function isOwn({ token, before, after }: Sighting): boolean {
  const name = token.replace(/\b@.*/, '');
  if (KNOWN_PACKAGE.test(name) || PUBLIC_SCOPE.test(name) || INSTALL_SCRIPT.test(after)) return false;
  const isSure = SURE_AFTER.test(after) || SURE_BEFORE.test(before);
  if (token.includes('@')) return isSure || RUN_BEFORE.test(before) || RUN_AFTER.test(after);
  const isSetApart = name.includes('-') || /["'`]$/.test(before);
  return (isSure || (isSetApart && PROJECT_BEFORE.test(before))) && !isGeneric(name) && !KNOWN_FILE.test(name);
}

/** The packages of the user's own project, and not those that it depends on. */
export const OWN_PACKAGES: readonly Reader[] = [
  {
    tokens: /(?<![\w@./-])(?:@[\w.-]+\/[\w*]|[a-z])(?:[\w.-]*\w)?(?:@\d[\w.+-]*)?/g,
    label: (seen) => isOwn(seen) && 'own package',
  },
];
