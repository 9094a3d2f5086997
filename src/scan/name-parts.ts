// The parts and other spellings of a name. Any of them may be an ordinary word, so each has a weight, and the text
// around a light one must make up the rest.
import { isEverydayWord, isSharedName } from './common-words.js';
import { fold } from './spellings.js';

/** The weight of a part that needs no other sign of being a name. */
export const SURE = 2;

/** A word to look for. `hashed` marks the start of a Windows short name such as `MA1F2C~1`. */
export interface NamePart {
  readonly text: string;
  readonly weight: number | 'hashed';
}

const NETBIOS_LENGTH = 15;
const BETWEEN_WORDS = /[\s.,_+()'’-]|(?<=[^\sA-Z\xc0-\xde]{2})(?=[A-Z\xc0-\xde])/;
const CJK = /[\u3040-\ud7ff]/;
/** A family name and a given name with no space between them. These endings are those of `user` and `admin`. */
const UNSPACED_NAME = /^[\u4e00-\ud7ff]{3,5}$(?<![者员員자])/;
/** Each syllable of a Vietnamese name is an everyday word there. */
const VIETNAMESE = /[ơư\u1ea0-\u1ef9]|nh\b|uong/;
const DIGRAPHS: Record<string, string> = { ä: 'ae', ö: 'oe', ø: 'oe', ü: 'ue', å: 'aa', đ: 'dj' };

/** An account that is named for its job, in ordinary words. */
const SERVICE = /(?:\b|_)(?:svc|service|bot|ci)(?:\b|_)|runner|agent/i;
/** A machine of these kinds is named for its owner, and others for their job. */
const DEVICE = /(?:mac|note|elite|zen)book|laptop|desktop|thinkpad|workstation|imac|\b(?:mac|mbp|air|pc|ws|xps)\b/i;
const ASSET_NUMBER = /-0\d/;
/** What a system adds to the owner's name, as in `Ingrids-MacBook` and `xiaomingdeMacBook`. */
const POSSESSIVE = /(?:s|de|no|ui|[的の의])$/;
const DOMAIN_ENDING = /(?:\.(?:com?|org|ac|edu|gov|onmicrosoft))?\.[^.]*$/i;

/** `Björn` is also written `Bjoern`, and `Mueller` is also `Müller`. */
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

/** The words of a name that may be somebody's, without a number at their end. */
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
  // With a short surname, an initial makes too many words: `spark`, `clock`.
  if (last && weightOf(last) > SURE) words.push(first.charAt(0) + last);
  // A login is often an initial and a surname.
  const surnames = !last && first.length > 5 ? [first.slice(1)] : [];
  return [...weighed([name, ...words, ...genitives]), ...weighed(surnames, 1)];
}

/** Windows keeps six letters, and drops or simplifies those that its code page lacks. */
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

/** The parts of a user's name or of a home folder's: `Maria Garcia`, `tberg@fabrikam.example`, `FABRIKAM\tberg`. */
export function partsOfAccount(account: string): NamePart[] {
  const [login = '', realm = ''] = account.normalize().split('\\').reverse();
  const [name = '', domain = realm] = login.split('@');
  if (isSharedName(name)) return partsOfDomain(domain);
  return [...partsOfPerson(name), ...shortNamesOf(login), ...partsOfDomain(domain)];
}

/** The owner and the organisation in a host's name, and its NetBIOS name. */
export function partsOfHost(hostname: string): NamePart[] {
  const [name = '', ...domain] = hostname.normalize().split('.');
  const sides = name.split(DEVICE).map(wordsOf);
  // After an owner and a device comes the model, as in `anouk-ThinkPad-X1-Carbon`.
  const words = sides.find((side) => side.length > 0) ?? [];
  const owners = words.flatMap((word) => [word, word.replace(POSSESSIVE, '')]);
  const isPersonal = sides.length > 1 && !ASSET_NUMBER.test(name);
  return [
    ...weighed(owners, isPersonal ? SURE : 0),
    ...weighed(name.length > NETBIOS_LENGTH && words.length > 0 ? [name.slice(0, NETBIOS_LENGTH)] : []),
    ...partsOfDomain(domain.length > 1 ? domain.join('.') : ''),
  ];
}
