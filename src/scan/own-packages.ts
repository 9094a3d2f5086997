// Finds the names of the user's own packages in error text. They look like any dependency, so the evidence is context:
// package managers and task runners run their scripts, link them and select them with filters.
import { anyOf, anyWord, sequence } from './patterns.js';
import type { Candidate, Detector } from './reader.js';
import { KNOWN_PACKAGE } from './relative-paths.js';
import { isGeneric, KNOWN_FILE } from './vocabulary.js';

const SCRIPT = `${anyWord('build test lint dev start serve typecheck deploy e2e')}(?:[:-]\\w+)?`;
const LINK = /:?[ =]["'`]?$/;

const LOCAL_PROTOCOL = /(?:@|": ?")(?:workspace|link|file|portal):/;
/** Matches the task suffix that Turborepo prints after a package name, as in `web#build` or `web:build:`. */
const TASK = `#${SCRIPT}\\b|:${SCRIPT}:(?!\\S)`;
const SURE_AFTER = sequence([/^/, anyOf(LOCAL_PROTOCOL, TASK)]);
const SELECTING_FLAG = /\b(?:p?npm|bun|turbo|lerna)\b.* -(?:-filter|-workspace|-scope|[Fw])/;
const SURE_BEFORE = sequence([anyOf(SELECTING_FLAG, /yarn workspace|nx run/), LINK]);

/** Matches phrases such as `workspace`, after which a hyphenated or quoted name is one of the user's own packages. */
const PROJECT_CUE =
  /workspace(?: package)?|(?:root|local) (?:project|package)|for project|--filter|in scope|exited \d+ in/;
const PROJECT_BEFORE = sequence([anyOf(PROJECT_CUE), LINK], 'i');
/**
 * Matches phrases that only sometimes precede the user's own package, so the name must also have a scope or version.
 */
const RUN_CUE =
  /while resolving|failed at the|publishing|(?:^|\n)>|\b(?:task|script|build|test|lint)(?: \S+){0,3} (?:in|of)/;
const RUN_BEFORE = sequence([anyOf(PROJECT_CUE, RUN_CUE), LINK], 'i');
const RUN_AFTER = sequence([
  /^/,
  anyOf(`:? ${SCRIPT}(?::|$)|:${SCRIPT}\\b`, / \S+: `| No (?:description|repository|license)/),
]);

/** Matches install scripts. They also run for dependencies, so they do not show that a package is the user's own. */
const INSTALL_SCRIPT = /^ (?:pre|post)?install\b/;
const PUBLIC_SCOPE = /^@(?:types|babel|angular)\//;

function isOwn({ token, before, after }: Candidate): boolean {
  const name = token.replace(/\b@.*/, '');
  if (KNOWN_PACKAGE.test(name) || PUBLIC_SCOPE.test(name) || INSTALL_SCRIPT.test(after)) return false;
  const isSure = SURE_AFTER.test(after) || SURE_BEFORE.test(before);
  if (token.includes('@')) return isSure || RUN_BEFORE.test(before) || RUN_AFTER.test(after);
  const isSetApart = name.includes('-') || /["'`]$/.test(before);
  return (isSure || (isSetApart && PROJECT_BEFORE.test(before))) && !isGeneric(name) && !KNOWN_FILE.test(name);
}

/** The detector for the names of the user's own packages, as opposed to their dependencies. */
export const OWN_PACKAGES: readonly Detector[] = [
  {
    tokens: /(?<![\w@./-])(?:@[\w.-]+\/[\w*]|[a-z])(?:[\w.-]*\w)?(?:@\d[\w.+-]*)?/g,
    label: (candidate) => isOwn(candidate) && 'own package',
  },
];
