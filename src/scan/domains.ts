// A domain, a property chain and a file name are all words with dots between them. The ending decides how much more
// evidence a name needs.

import { isCommonWord } from './common-words.js';
import { anyWord, sequence, wholeWord } from './patterns.js';
import { KNOWN_FILE } from './vocabulary.js';

/** Endings that no property or file has. */
const SURE_ENDING = wholeWord('com org net edu gov biz xyz corp lan intra intranet localdomain arpa svc consul рф');
/** Endings that are also words or abbreviations, so the label before them must not be a common word too. */
const LIKELY_ENDING = wholeWord(`ae ai ar au be bg br ca ch cl cn co cz de dk ee es eu fi fr gg gr hk hr hu ie il io ir
  it jp kr lt lu lv ly me mx my ng nl no nz ph pt ro ru se sg si sk th tr tv tw ua uk us vn za internal local home lab
  example app dev cloud tech online site shop store studio agency digital systems solutions services network group
  company team tools works software design health finance capital bank energy consulting engineering
  ventures partners academy law media page space world live pro club zone`);
/** Endings that close more chains and files than domains. */
const WEAK_ENDING = wholeWord('[a-z]{2} info test prod default');
const EXTENSION_AND_COUNTRY = wholeWord('pl rs sh cc so');
const SECOND_LEVEL = /\.(?:com?|org|net|ac|gov|edu)\.(?![jt]s)[a-z]{2}$|\.svc\./i;
const REVERSED = /^(?:com|de|uk)\.(?!android|apple|google|sun)[a-z]{3,}\.[a-z]/;

/** Labels that name a machine's job. */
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

/** True if `name` is a domain. Talk of networks in the text `around` it stands in for a known ending. */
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
  // Properties have no hyphens.
  const hasHyphen = name.includes('-');
  if (LIKELY_ENDING.test(ending)) return hasOwner || hasRole || hasHyphen;
  if (WEAK_ENDING.test(ending)) return hasOwner && (hasRole || hasHyphen);
  return hasOwner && hasRole && !isCommonWord(ending) && !name.startsWith('db.');
}
