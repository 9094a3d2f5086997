import { anyOf, anyWord, firstLabel, sequence } from './patterns.js';

const KIND_OF_KEY =
  anyWord(`api access secret private signing (?:en|de)cryption master licen[cs]e auth account storage client
  shared subscription app(?:lication)? consumer service role admin deploy session hmac`);
const NAME = anyOf(
  /pass(?:word|wd|phrase)/,
  /(?<![a-z])(?:pass|pwd|auth)/,
  anyWord('secret token credentials? authorization'),
  `${KIND_OF_KEY}[_-]?key`,
);
const NAME_AT_END = sequence([NAME, /$/], 'i');

const LINK = /(["']?[ \t]{0,4}(?:=>?|:)[ \t]{0,4}|[ \t]{1,4})/;
const QUOTE = /(["']?)/;
const VALUE_AHEAD = /(?=([^\s"',;&]{1,64}))/;
const GIVEN = sequence([`(${NAME})`, LINK, QUOTE, VALUE_AHEAD], 'gi');
const START_OF_FLAG = /(^|[\s"'])--?[\w-]*$/;

const PLACEHOLDER = /[-=<{[(]|\$[{(A-Z]|%\w+%$/;
const MASK = /[*x•.#_]+$/;
/** Matches a PostHog project key, which is public by design and so is not a credential. */
const PUBLIC_KEY = /phc_/;
const STATE = anyWord(`true false null nil none undefined yes no on off ok set unset empty hidden masked redacted
  required optional missing present absent invalid valid expired enabled disabled unknown other string default auto`);
const METHOD = anyWord(`env file stdin prompt keychain keyring basic bearer oauth2? token password sso saml oidc jwt
  api[_-]?key`);
const PROSE = anyWord(`is was and or not for the flag option argument must should cannot does needs requires instead
  when with`);
const PLAIN_WORD = sequence([anyOf(STATE, METHOD, PROSE), /[.:!)]?$/]);
/** Matches values that are not real credentials, such as `<token>`, `****`, `true` or the next word of a sentence. */
const NOT_A_VALUE = sequence([/^/, anyOf(PLACEHOLDER, PUBLIC_KEY, MASK, PLAIN_WORD)], 'i');

const AUTHORIZATION_AND_SCHEME = /authorization["']?[:=] {0,4}["']?[a-z\d-]{3,20} /;
const ENCODED_VALUE = /(?=[\w+/.~=-]{0,64}[\d=]|[\w+/.~-]{16})[\w+/.~=-]{6}/;
const BEARER = /\b[Bb]earer (?=[\w+/.~-]{0,64}\d)[\w+/.~-]{12}/;
const COOKIE = /\b[Cc]ookie: ?[\w.-]{1,64}=[^\s;]{4}/;
const SHORT_PASSWORD_FLAG = /\b(?:mysql\w{0,8}|mariadb|sshpass|login)\b.{0,120} -p ?[^\s-]{4}/;
const CURL_USER = /\bcurl\b.{0,120} (?:-u|--user) ?[^\s:]{1,64}:\S/;
const FIXED_FORMS = [
  ['header', sequence([AUTHORIZATION_AND_SCHEME, ENCODED_VALUE], 'i')],
  ['header', BEARER],
  ['header', COOKIE],
  ['flag', SHORT_PASSWORD_FLAG],
  ['flag', CURL_USER],
] as const;

/**
 * Returns true if a value looks like a generated secret and not a word: it has a digit, mixed case or a symbol. Needed
 * because ordinary prose often follows `token:`.
 */
function looksGenerated(value: string): boolean {
  return value.length >= 6 && /\d|[a-z][A-Z].*[A-Z]|[!@#$%^*]./.test(value) && !/^\d{1,3}(\.\d+)*$/.test(value);
}

function isValue(name: string, value: string): boolean {
  if (value.length < 3 || NOT_A_VALUE.test(value)) return false;
  // A short number is a count in `token=512` or `pass=120`, but a password may be all digits.
  return !/^[\d.]{1,9}$/.test(value) || /pass\w|pwd/i.test(name);
}

/** Returns true if `value` looks like a credential, given its property name or the flag before it in `key`. */
export function isCredential(key: string, value: string): boolean {
  const name = NAME_AT_END.exec(key.slice(-24))?.[0];
  if (!name || !isValue(name, value)) return false;
  return key.startsWith('-') || /pass\w|secret|key/i.test(name) || looksGenerated(value) || value.length >= 20;
}

/** Finds a credential that is given as a flag, an assignment or a header. */
export function findCredential(text: string): string | undefined {
  for (const { 1: name = '', 2: link = '', 3: quote, 4: value = '', index } of text.matchAll(GIVEN)) {
    if (!isValue(name, value)) continue;
    if (START_OF_FLAG.test(text.slice(Math.max(0, index - 32), index))) return 'flag';
    if (link.includes('=') || (link.includes(':') && (quote || looksGenerated(value)))) return 'assignment';
  }
  return firstLabel(FIXED_FORMS, text);
}
