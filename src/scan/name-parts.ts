// The parts and other spellings of a name. Any of them may be an ordinary word, so each has a weight, and the text
// around a light one must make up the rest.
import { isEverydayWord, isStock } from './common-words.js';
import { anyWord, sequence, wholeWord } from './patterns.js';
import { fold } from './spellings.js';

/** The weight of a part that needs no other sign of being a name. */
export const SURE = 2;

/** A word to look for. `hashed` marks the start of a Windows short name such as `MA1F2C~1`. */
export interface NamePart {
  readonly text: string;
  readonly weight: number | 'hashed';
}

const NETBIOS_LENGTH = 15;
const SEPARATORS = /[\s.,_+()'’・-]+/;
const CJK = /[\u3040-\ud7ff]/;
/** A family name and a given name with no space between them. These endings are those of `user` and `admin`. */
const UNSPACED_NAME = /^[\u4e00-\ud7ff]{3,5}$(?<![者员員자])/;
const DIGRAPHS: Record<string, string> = { ä: 'ae', ö: 'oe', ø: 'oe', ü: 'ue', å: 'aa', đ: 'dj' };

/** An account that is named for its job, in ordinary words. */
const SERVICE = /(?:\b|_)(?:svc|service|bot|ci)(?:\b|_)|runner|agent|worker|github|container/i;
/** A machine that is named for its owner. */
const DEVICE = sequence(
  [
    anyWord(String.raw`(?:mac|note|elite|pro|zen)book(?:pro|air)? imac laptop desktop thinkpad workstation latitude
      (?:\b|_)(?:mac|mb[ap]|air|pc|ws|xps|nuc|surface|ubuntu|devbox)(?![a-z])`),
  ],
  'gi',
);
/** What a system adds to the owner's name, as in `Ingrids-MacBook` and `xiaomingdeMacBook`. */
const POSSESSIVE = /(?:s|de|no|ui|[的の의])$/;
/** Words in the names of machines and domains that many people share. */
const SHARED = wholeWord(`studio office personal gaming linux windows dell corp workgroup azuread authority compute
  amazonaws cloudapp fritz [ge]?mail outlook hotmail live yahoo icloud proton(?:mail)? web`);
const DOMAIN_ENDING = /(?:\.(?:com?|org|net|ac|edu|gov|onmicrosoft))?\.[^.]*$/i;

function weightOf(word: string): number {
  if (isEverydayWord(word)) return 0;
  return CJK.test(word) ? SURE : Math.min(word.length - 2, SURE);
}

/** `Björn` is also written `Bjoern`, and `Mueller` is also `Müller`. */
function spellingsOf(word: string): string[] {
  const lower = word.normalize().toLowerCase();
  const long = lower.replace(/[äöøüåđ]/g, (letter) => DIGRAPHS[letter] ?? letter);
  const short = lower.replace(/([aou])e|(a)a/g, '$1$2');
  return [...new Set([lower, long, short.length > 4 ? short : lower].map(fold))];
}

function weighed(words: string[], most: number): NamePart[] {
  return [...new Set(words)]
    .flatMap(spellingsOf)
    .filter((text) => text.length > 1 && !isStock(text) && !SHARED.test(text))
    .map((text) => ({ text, weight: Math.min(weightOf(text), most) }));
}

function wordsOf(name: string): string[] {
  return name
    .split(SEPARATORS)
    .map((word) => word.replace(/\d+$/, ''))
    .filter((word) => word && !/\d/.test(word));
}

function partsOfPerson(name: string): NamePart[] {
  const words = wordsOf(name.replace(/([a-z]{2})(?=[A-Z][a-z])/g, '$1 '));
  const [first = '', ...others] = words;
  const last = others.at(-1) ?? '';
  const sure = [name, ...words];
  const likely: string[] = [];
  if (UNSPACED_NAME.test(name)) sure.push(name.slice(-2), name < '\uac00' ? name.slice(0, 2) : '');
  if (last) {
    sure.push(`${first} ${last}`, `${first}.${last}`, first + last, last + first);
    likely.push(`${last}, ${first}`);
  }
  // With a short or everyday surname, an initial makes too many words: `spark`, `clock`.
  if (last.length > 4 && !isEverydayWord(last)) sure.push(first.charAt(0) + last, `${last}s`);
  // A login is often an initial and a surname.
  if (!last && first.length > 5) likely.push(first.slice(1));
  return [...weighed(sure, SERVICE.test(name) ? 0 : SURE), ...weighed(likely, 1)];
}

/** Windows keeps six letters, and drops or replaces those that its code page lacks. */
function shortNamesOf(name: string): NamePart[] {
  const joined = name.normalize().replace(/[\s.]/g, '');
  const spellings = [joined.replace(/[^!-~]/g, ''), joined.replace(/[^!-~]/g, '_'), fold(joined)];
  return [...new Set(spellings)]
    .filter((spelling) => /[^_]{2}/.test(spelling))
    .flatMap((spelling): NamePart[] => [
      { text: `${spelling.slice(0, 6)}~`, weight: SURE },
      { text: spelling.slice(0, 2), weight: 'hashed' },
    ]);
}

function partsOfDomain(domain: string): NamePart[] {
  const organisation = domain.replace(DOMAIN_ENDING, '').replace(/.*\./, '');
  const words = wordsOf(organisation);
  return weighed([organisation, words.join(' '), words.join(''), words[0] ?? ''], SURE);
}

/** The parts of a user's name or of a home folder's: `Maria Garcia`, `tberg@fabrikam.example`, `FABRIKAM\tberg`. */
export function partsOfAccount(account: string): NamePart[] {
  const [login = '', realm = ''] = account.split('\\').reverse();
  const [name = '', domain = realm] = login.split('@');
  if (isStock(name)) return partsOfDomain(domain);
  return [...partsOfPerson(name), ...shortNamesOf(login), ...partsOfDomain(domain)];
}

/** The owner and the organisation in a host's name, and its NetBIOS name. */
export function partsOfHost(hostname: string): NamePart[] {
  const [name = '', ...domain] = hostname.split('.');
  const rest = name.replace(DEVICE, ' ');
  const words = wordsOf(rest).filter((word) => !isStock(word) && !SHARED.test(word));
  const owners = words.flatMap((word) => [word, word.replace(POSSESSIVE, '')]);
  const cut = name.length > NETBIOS_LENGTH && words.length > 0 ? [name.slice(0, NETBIOS_LENGTH)] : [];
  return [
    ...weighed(owners, rest === name ? 0 : SURE),
    ...weighed(cut, SURE),
    ...partsOfDomain(domain.length > 1 ? domain.join('.') : ''),
  ];
}
