// Tells domain names from property chains and file names, which are also words joined by dots. The more ambiguous the
// last part is, the more other evidence is required.

import { isCommonWord } from './common-words.js';
import { anyWord, sequence, wholeWord } from './patterns.js';
import { KNOWN_FILE } from './vocabulary.js';

/** Top-level domains that are practically never a property name or a file extension. */
const SURE_ENDING = wholeWord('com org net edu gov biz xyz corp lan intra intranet localdomain arpa svc consul рф');
/**
 * Top-level domains that are also words or abbreviations. A name with one of them needs more evidence, such as an
 * uncommon word before the last dot.
 */
const LIKELY_ENDING = wholeWord(`ae ai ar au be bg br ca ch cl cn co cz de dk ee es eu fi fr gg gr hk hr hu ie il io ir
  it jp kr lt lu lv ly me mx my ng nl no nz ph pt ro ru se sg si sk th tr tv tw ua uk us vn za internal local home lab
  example app dev cloud tech online site shop store studio agency digital systems solutions services network group
  company team tools works software design health finance capital bank energy consulting engineering
  ventures partners academy law media page space world live pro club zone`);
/** Top-level domains that end a property chain or file name more often than a domain, and so need the most evidence. */
const WEAK_ENDING = wholeWord('[a-z]{2} info test prod default');
const EXTENSION_AND_COUNTRY = wholeWord('pl rs sh cc so');
const SECOND_LEVEL = /\.(?:com?|org|net|ac|gov|edu)\.(?![jt]s)[a-z]{2}$|\.svc\./i;
const REVERSED = /^(?:com|de|uk)\.(?!android|apple|google|sun)[a-z]{3,}\.[a-z]/;

/** Host name parts that describe a server's role, such as `db` in `db.example.com`. */
export const ROLE: string = anyWord(`www api db sql pg redis git gitlab jira jenkins ci vpn mail smtp ldap sso cdn nas
  srv web wiki dc ws vm pc prod staging intranet registry nexus vault`);
const STARTS_WITH_ROLE = sequence([/^/, ROLE, /\d*[.-]/], 'i');

const LIBRARY = /^(?:socket|engine|java|system|asp|vb|ado)\.(?:io|net)$/i;
const CODE_ROOT = /^(?:this|process|import|options?|config|settings|window|props|req|res)\./;
const CODE_STYLE = /[a-z][A-Z]|_|^[A-Z][a-z]+\.\w{3,}$|\.[A-Z][a-z]|\d$/;

const NETWORK_TALK = sequence(
  [
    /\b/,
    anyWord('cert certificate dns domain host hostname origin reach unreachable responding answer tls ssl ping'),
    /\b/,
  ],
  'i',
);

/**
 * Returns true if `name` looks like a domain. An unknown top-level domain is accepted if the text `around` it has
 * networking words, such as "DNS" or `certificate`.
 */
export function isDomain(name: string, around = ''): boolean {
  const labels = name.split('.');
  const ending = labels.pop() ?? '';
  const owner = labels.at(-1);
  if (!owner || LIBRARY.test(name)) return false;
  if (name.startsWith('www.') || SECOND_LEVEL.test(name) || REVERSED.test(name)) return true;
  if (SURE_ENDING.test(ending)) return ending === 'com' || !CODE_ROOT.test(name);
  if (CODE_ROOT.test(name) || CODE_STYLE.test(name)) return false;
  const hasOwner = /\D{3}/.test(owner) && !isCommonWord(owner);
  const hasRole = labels.length > 1 && STARTS_WITH_ROLE.test(name);
  const isDiscussed = (hasOwner || hasRole) && NETWORK_TALK.test(around);
  if (KNOWN_FILE.test(name)) return hasOwner && (hasRole || isDiscussed) && EXTENSION_AND_COUNTRY.test(ending);
  if (isDiscussed && (ending.length === 2 || !isCommonWord(ending)) && !/\.(?:.|id)$/.test(name)) return true;
  // A hyphen suggests a domain, because property chains such as `config.app` cannot contain one.
  const hasHyphen = name.includes('-');
  if (LIKELY_ENDING.test(ending)) return hasOwner || hasRole || hasHyphen;
  if (WEAK_ENDING.test(ending)) return hasOwner && (hasRole || hasHyphen);
  return hasOwner && hasRole && !isCommonWord(ending) && !name.startsWith('db.');
}
