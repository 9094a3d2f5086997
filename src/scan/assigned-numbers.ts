import { anyOf, anyWord, sequence } from './patterns.js';
import { byShape, type Candidate, type Detector } from './reader.js';

const PAIR_OF_DEGREES = /(?<![\w.])-?\d{1,2}\.\d{4,16}°? ?[NS]?(?:[,;] ?| )-?1?\d{1,2}\.\d{4,16}(?![\w.]\d| ?m?s\b)/;
const NAMED_DEGREES = /\b(?:[Ll]at|[Ll]atitude|[Ll]on|[Ll]ng|[Ll]ongitude)["']?[:= ]{1,3}-?\d{1,3}\.\d{2,16}/;
const COMPASS_DEGREES = /\b\d{1,3}(?:° ?\d\d?['′][\d. "′]{0,10}|\.\d{2,16}° ?)[NS]\b/;

const NUMBER_LINK = /(?:[ _-]?(?:id|no|nr|number|num))?["']?[.:=# ]{1,3}(?:is |me (?:on|at) )?["']?$/;
const ACCOUNT_CUE = sequence(
  [
    anyOf(
      anyWord(`account acct customer client user member employee patient tenant org organi[sz]ation project order
        invoice ticket policy passport licen[cs]e serial ssn tax vat routing installation subscription nummer`),
      /\bid|_id/,
    ),
    NUMBER_LINK,
  ],
  'i',
);
const PHONE_CUE = sequence([/\b/, anyWord('(?:tele)?phone tel call mobile cell fax sms contact'), NUMBER_LINK], 'i');
const QUANTITY = anyWord(`size length limit offset position bytes code status errno count total max maximum min than to
  of got received expected value range between and seed time timestamp timeout at after heap memory`);
const QUANTITY_BEFORE = sequence([QUANTITY, /\W{0,4}(?:is |was )?$/], 'i');
const UNIT_AFTER = /^ ?(?:[kmgt]i?b|[mnμ]?s|b|hz|%|€|(?:byte|bit|row|item|record|file|token|char|sec|milli)[a-z]*)\b/i;

const YEAR_FIRST = /^(?:19|20)\d\d([-./ ]?)[01]\d\1[0-3]\d/;
const YEAR_LAST = /^[0-3]?\d([-./])[0-3]?\d\1(?:19|20)?\d\d(?!\d|\1)/;
const UNIX_TIME = /^1[4-9]\d{8}(?:\d{3}){0,3}$/;
const WINDOWS_STATUS = /^(?:32212|21474|21479|42949)\d{5}$/;

const WITH_AREA_CODE = /^(?:1[ -])?\(\d{2,5}\)[ -]?\d/;
const WITH_TRUNK_ZERO = /^0[1-9]\d{0,3}[ ./-]/;
const NORTH_AMERICAN = /^(?:1[ .-])?[2-9]\d\d[ .-]\d{3}[ .-]\d{4}$/;
const CHINESE = /^1\d\d[ -]\d{4}[ -]\d{4}$/;
const INDIAN = /^[6-9]\d{4} \d{5}$/;
const RUSSIAN = /^8[ (-]{1,2}\d{3}[ )-]{1,2}\d{3}[ -]\d\d[ -]\d\d$/;
const IN_THREES = /^[3-9]\d\d \d{3} (?!000)\d{3}$/;
const PHONE = sequence([anyOf(WITH_AREA_CODE, WITH_TRUNK_ZERO, NORTH_AMERICAN, CHINESE, INDIAN, RUSSIAN, IN_THREES)]);

const SOCIAL_SECURITY = /\d{3}[ -]\d\d[ -]\d{4}/;
const EMPLOYER = /\d\d-\d{7}/;
const BRAZILIAN = /\d{3}\.\d{3}\.\d{3}-\d\d/;
const THREE_LONG_GROUPS = /\d{3,}(?:-\d{3,}){2,}|\d{4}(?: \d{4}){2,}/;
const IDENTITY = sequence([/^/, anyOf(SOCIAL_SECURITY, EMPLOYER, BRAZILIAN, THREE_LONG_GROUPS), /$/]);

/**
 * Returns true for a number that looks like a limit or size and not an ID: it ends in 000, repeats one digit, or is
 * within 1 of a multiple of 4096.
 */
function isRound(digits: string): boolean {
  const rest = Number(BigInt(digits.slice(0, 40)) % 4096n);
  return rest <= 1 || rest === 4095 || /000$|^(\d)\1+$/.test(digits);
}

function labelNumber({ token, before, after }: Candidate): string | false {
  const digits = token.replace(/\D/g, '');
  if (digits.length < 5 || UNIT_AFTER.test(after) || /^\d+\.\d+$/.test(token)) return false;
  if (digits.length >= 7 && PHONE_CUE.test(before)) return 'phone number';
  if (ACCOUNT_CUE.test(before) && !/(?:process|thread) id\W*$/i.test(before)) return 'account number';
  if (digits.length < 9 || YEAR_FIRST.test(token) || YEAR_LAST.test(token)) return false;
  if (digits.length <= 12 && PHONE.test(token)) return 'phone number';
  if (IDENTITY.test(token)) return 'account number';
  const isQuantity = QUANTITY_BEFORE.test(before) && !token.startsWith('0');
  const isPlain = token === digits && !isQuantity && !/[$€£]$|(?<!\w)-$/.test(before);
  return isPlain && !isRound(digits) && !UNIX_TIME.test(digits) && !WINDOWS_STATUS.test(digits) && 'account number';
}

const NATIONAL_INSURANCE = /\b[A-Z]{2}(?: ?\d\d){3} ?[A-D]\b/;
const STANDARD = anyWord('CVE CWE RFC ISO IEC IEEE ECMA ORA ERR MSB TS ES CS SQL RUSTSEC');
/**
 * Matches serial numbers such as `INV-2026-00412`, `EMP004821` and `DE123456789`, but not public codes such as CVEs.
 */
const SERIAL = `\\b(?!${STANDARD})[A-Z]{1,6}(?:[-_]?\\d{6,}|-\\d{4}-\\d{3,})\\b`;
const TICKET = /\b(?:[Tt]icket|[Ii]ssue|[Ii]nvoice|[Oo]rder|[Cc]ustomer|[Aa]ccount) #?[A-Z]{2,10}-\d+/;
const PREFIXED = /\b(?:cus|cust|acct|usr|user|org|team|tenant|proj|ord|inv)[_-]\d{4,}\b/;

/** Detectors for GPS coordinates, national phone numbers, and account and identity numbers. */
export const ASSIGNED_NUMBERS: readonly Detector[] = [
  {
    tokens: sequence([anyOf(PAIR_OF_DEGREES, NAMED_DEGREES, COMPASS_DEGREES)], 'g'),
    // Two numbers that both start with `0.` are more likely ratios than coordinates, which would be in the open sea.
    label: ({ token }) => !/^-?0\..*[ ,]-?0\./.test(token) && 'coordinates',
  },
  byShape('account number', sequence([anyOf(NATIONAL_INSURANCE, SERIAL, TICKET, PREFIXED)], 'g')),
  {
    tokens: /(?<![A-Za-z\d]|\d[.:,])\(?\d+(?:(?:[ ./-]|\)[ -]?| \(| [/-] )\d+){0,6}(?![A-Za-z\d])/g,
    label: labelNumber,
  },
];
