// Splits user and host names into parts and alternative spellings for the scanner to find. A part may also be an
// ordinary word, so each gets a weight, and a low weight needs more evidence from the surrounding text.
import { isEverydayWord, isSharedName } from './common-words.js';
import { fold } from './spellings.js';

/**
 * The score at which a word counts as the user's name. A name part with this weight matches without further evidence.
 */
export const SURE = 2;

/**
 * A part of the user's name to search for. The higher its `weight`, the less other evidence a match needs. `hashed`
 * means that it is the first two letters of a Windows short name such as `MA1F2C~1`.
 */
export interface NamePart {
  readonly text: string;
  readonly weight: number | 'hashed';
}

const NETBIOS_LENGTH = 15;
const BETWEEN_WORDS = /[\s.,_+()'’-]|(?<=[^\sA-Z\xc0-\xde]{2})(?=[A-Z\xc0-\xde])/;
const CJK = /[\u3040-\ud7ff]/;
/**
 * Matches a Chinese, Japanese or Korean full name, which has no space in it. Excludes the endings of the words for
 * "user" and "administrator".
 */
const UNSPACED_NAME = /^[\u4e00-\ud7ff]{3,5}$(?<![者员員자])/;
/** Detects a Vietnamese name. Its syllables are also everyday words, so they get a lower weight. */
const VIETNAMESE = /[ơư\u1ea0-\u1ef9]|nh\b|uong/;
const DIGRAPHS: Record<string, string> = { ä: 'ae', ö: 'oe', ø: 'oe', ü: 'ue', å: 'aa', đ: 'dj' };

/** Matches the name of a service account, such as `ci-bot`, which is not split into a person's name parts. */
const SERVICE = /(?:\b|_)(?:svc|service|bot|ci)(?:\b|_)|runner|agent/i;
/** Matches words for personal computers. Their host names usually contain the owner's name, unlike those of servers. */
const DEVICE = /(?:mac|note|elite|zen)book|laptop|desktop|thinkpad|workstation|imac|\b(?:mac|mbp|air|pc|ws|xps)\b/i;
const ASSET_NUMBER = /-0\d/;
/** Matches the possessive that an OS adds to the owner's name, as in `Ingrids-MacBook` and `xiaomingdeMacBook`. */
const POSSESSIVE = /(?:s|de|no|ui|[的の의])$/;
const DOMAIN_ENDING = /(?:\.(?:com?|org|ac|edu|gov|onmicrosoft))?\.[^.]*$/i;

/**
 * Returns a word in lower case with its transliterations: `Björn` also gives `bjoern`, and `Mueller` gives `muller`.
 */
function spellingsOf(word: string): string[] {
  const lower = word.toLowerCase();
  const long = lower.replace(/[^ -~]/g, (letter) => DIGRAPHS[letter] ?? letter);
  const short = lower.replace(/(?<=[aou])e/g, '');
  return [lower, long, short.length > 4 ? short : lower];
}

function weightOf(word: string): number {
  if (isEverydayWord(word)) return 0;
  return CJK.test(word) ? SURE : word.length - 2;
}

function weighed(words: string[], atMost = SURE): NamePart[] {
  const limit = VIETNAMESE.test(words.join()) ? 1 : SURE;
  return [...new Set(words.flatMap(spellingsOf))]
    .map(fold)
    .filter((text) => text.length > 1 && !isSharedName(text))
    .map((text) => ({ text, weight: Math.min(weightOf(text), atMost, limit) }));
}

/** Splits a user or host name into the words that could identify someone, without trailing digits. */
function wordsOf(name: string): string[] {
  return name
    .split(BETWEEN_WORDS)
    .map((word) => word.replace(/\d+$/, ''))
    .filter((word) => !/\d/.test(word) && !isSharedName(word));
}

function partsOfPerson(name: string): NamePart[] {
  const words = wordsOf(name);
  const [first = '', ...others] = words;
  const last = others.at(-1);
  if (SERVICE.test(name)) return [];
  const genitives = words.filter((word) => weightOf(word) > SURE).map((word) => `${word}s`);
  if (UNSPACED_NAME.test(name)) words.push(name.slice(0, 2), name.slice(-2));
  if (last) words.push(`${first} ${last}`, first + last, last + first);
  // Add initial plus surname only for long surnames. Short ones give ordinary words: S. Park is `spark`.
  if (last && weightOf(last) > SURE) words.push(first.charAt(0) + last);
  // A one-word login is often an initial and a surname, so also look for it without its first letter.
  const surnames = !last && first.length > 5 ? [first.slice(1)] : [];
  return [...weighed([name, ...words, ...genitives]), ...weighed(surnames, 1)];
}

/**
 * Returns the prefixes of a name's Windows 8.3 short forms, such as `MARIAG~`. Windows keeps six letters, and drops or
 * simplifies those outside its code page.
 */
function shortNamesOf(name: string): NamePart[] {
  const joined = name.replace(/[\s.]/g, '');
  return [...new Set([joined.replace(/[^ -~]/g, ''), fold(joined)])]
    .filter((spelling) => spelling.length > 1)
    .flatMap((spelling): NamePart[] => [
      { text: `${spelling.slice(0, 6)}~`, weight: SURE },
      { text: spelling.slice(0, 2), weight: 'hashed' },
    ]);
}

function partsOfDomain(domain: string): NamePart[] {
  const organisation = domain.replace(DOMAIN_ENDING, '').replace(/.*\./, '');
  return weighed([organisation, ...wordsOf(organisation).slice(0, 1)]);
}

/**
 * Returns the name parts to block for an account or home folder name, such as `Maria Garcia`, `tberg@fabrikam.example`
 * or `FABRIKAM\tberg`.
 */
export function partsOfAccount(account: string): NamePart[] {
  const [login = '', realm = ''] = account.normalize().split('\\').reverse();
  const [name = '', domain = realm] = login.split('@');
  if (isSharedName(name)) return partsOfDomain(domain);
  return [...partsOfPerson(name), ...shortNamesOf(login), ...partsOfDomain(domain)];
}

/**
 * Returns the parts of this machine's name that the scanner must keep out of events: a person's name in it, the
 * organization's, and its 15-character NetBIOS form.
 */
export function partsOfHost(hostname: string): NamePart[] {
  const [name = '', ...domain] = hostname.normalize().split('.');
  const sides = name.split(DEVICE).map(wordsOf);
  // Take only the first group of words, the owner. The model follows the device, as in `anouk-ThinkPad-X1-Carbon`.
  const words = sides.find((side) => side.length > 0) ?? [];
  const owners = words.flatMap((word) => [word, word.replace(POSSESSIVE, '')]);
  const isPersonal = sides.length > 1 && !ASSET_NUMBER.test(name);
  return [
    ...weighed(owners, isPersonal ? SURE : 0),
    ...weighed(name.length > NETBIOS_LENGTH && words.length > 0 ? [name.slice(0, NETBIOS_LENGTH)] : []),
    ...partsOfDomain(domain.length > 1 ? domain.join('.') : ''),
  ];
}
