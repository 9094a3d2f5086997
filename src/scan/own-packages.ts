// A project's own package is spelled like any dependency. What tells them apart is that package managers and task
// runners run its scripts, link it and select it.
import { anyOf, anyWord, sequence } from './patterns.js';
import type { Reader, Sighting } from './reader.js';
import { KNOWN_PACKAGE } from './relative-paths.js';
import { isGeneric, KNOWN_FILE } from './vocabulary.js';

const SCRIPT = `${anyWord('(?:pre|post)?build test lint dev start serve typecheck check(?:-types)? deploy e2e')}(?:[:-]\\w+)?`;
const QUOTE = /["'`]?/;
const LINK = /:?[ =]["'`]?$/;

const LOCAL_PROTOCOL = /(?:@|": ?")(?:workspace|link|file|portal):/;
/** As turbo and nx name a task. */
const TASK = `#${SCRIPT}\\b|:${SCRIPT}:(?: |$)`;
const OWN_AFTER = sequence([/^/, anyOf(LOCAL_PROTOCOL, TASK)]);
const SELECTED = sequence([
  anyOf(
    /\b(?:p?npm|yarn|bun|turbo|lerna|nx)\b.* (?:--(?:filter|workspace|scope|projects?)|-[Fw])/,
    /yarn workspace|nx run|in scope/,
  ),
  LINK,
]);

/** These also stand beside plain words, so the name must look like a package's. */
const LIKELY_BEFORE = sequence(
  [
    anyOf(
      /\b(?:while resolving|workspace(?: package)?|(?:root|local|private|own) (?:project|package)|failed at the|publishing)/,
      /--filter|--scope|(?:^|\n)>|for project/,
      `\\b(?:task|script|exited|lerna|${SCRIPT} failed)\\b.* (?:in|for)(?: package)?`,
    ),
    LINK,
  ],
  'i',
);
const LIKELY_AFTER = sequence([
  /^/,
  QUOTE,
  anyOf(
    `:? ${SCRIPT}(?::| script)`,
    `:${SCRIPT}\\b`,
    / (?:No (?:description|repository|license)|workspace|is (?:marked )?private)/,
  ),
]);
/** The only scripts that run for a dependency. */
const INSTALL_SCRIPT = /^ (?:pre|post)?install\b/;
const PUBLIC_SCOPE = sequence([/^@/, anyWord('types babel angular vue nx typescript-eslint'), /\//]);

function isOwn({ token, before, after }: Sighting): boolean {
  const name = token.replace(/(?!^)@.*/, '');
  if (KNOWN_PACKAGE.test(name) || PUBLIC_SCOPE.test(name) || KNOWN_FILE.test(name) || isGeneric(name)) return false;
  if (OWN_AFTER.test(after) || SELECTED.test(before)) return true;
  const isMarked = token.includes('@');
  if (LIKELY_AFTER.test(after)) return isMarked;
  const isSetApart = /["'`]$/.test(before) || (name.includes('-') && !/^ [a-z]+(?<!ed|is|as|not)\b/.test(after));
  const looksLikePackage = isMarked || (isSetApart && /workspace|project|package|exited|--\w+\W+$/i.test(before));
  return looksLikePackage && LIKELY_BEFORE.test(before) && !INSTALL_SCRIPT.test(after);
}

/** The packages of the user's own project, and not those that it depends on. */
export const OWN_PACKAGES: readonly Reader[] = [
  {
    tokens: /(?<![\w@./-])(?:@[\w.-]+\/[\w*]|[a-z])(?:[\w.-]*\w)?(?:@\d[\w.+-]*)?/g,
    label: (seen) => isOwn(seen) && 'own package',
  },
];
