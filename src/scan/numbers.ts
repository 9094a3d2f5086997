import { anyOf, sequence } from './patterns.js';

/** Matches a phone number that starts with `+`. The lookbehind skips semver build metadata, as in `1.0.0+20260101`. */
const INTERNATIONAL = /\+(?<![a-z\d+]\+) ?[1-9](?:[ ./()-]{0,2}\d){7,14}(?![a-z\d])/gi;
const AMOUNT_OR_DATE = /^\+ ?(\d{4,}\.\d{1,3}|\d{4}-\d\d-\d\d)$/;

/** Finds a phone number in the international form. */
export function findPhone(text: string): string | undefined {
  for (const [number] of text.matchAll(INTERNATIONAL)) {
    const digits = number.replace(/\D/g, '');
    const isAmount = AMOUNT_OR_DATE.test(number) || (number[1] === ' ' && digits.length < 11);
    if (!isAmount && digits.length >= (/^[17]/.test(digits) ? 11 : 8)) return 'international number';
  }
  return undefined;
}

const VISA = /4(\d{12}|\d{15}|\d{18})/;
const MASTERCARD = /(5\d|2[2-7])\d{14}/;
const AMEX = /3[47]\d{13}/;
const DINERS = /3[0689]\d{12,14}/;
const JCB_DISCOVER_UNIONPAY = /(35|6\d)\d{14,17}/;
/**
 * Matches the prefixes and lengths of real card issuers. The Luhn check alone would pass one in ten of all numbers,
 * including timestamps.
 */
const CARD = sequence([/^/, anyOf(VISA, MASTERCARD, AMEX, DINERS, JCB_DISCOVER_UNIONPAY), /$/]);

const NOT_INSIDE_A_NUMBER = /(?<![a-z\d]|\d\.(?!\d{4}\.))/;
/**
 * Matches a card number's digit groups inside a lookahead, so that matches can overlap and a preceding number cannot
 * consume the card's first group.
 */
const GROUPS_AHEAD = /(?=(\d{13,19}|\d{4}([ .-])(?:\d{4}\2\d{4}\2\d{4}|\d{6}\2\d{4,5}))(\2\d{3})?(?![a-z\d]))/;
const WRITTEN_CARD = sequence([NOT_INSIDE_A_NUMBER, GROUPS_AHEAD], 'gi');

function passesLuhn(digits: string): boolean {
  let sum = 0;
  for (let at = 0; at < digits.length; at++) {
    const value = Number(digits[digits.length - 1 - at]) * (at % 2 ? 2 : 1);
    sum += value > 9 ? value - 9 : value;
  }
  return sum % 10 === 0;
}

function hasCard(text: string): boolean {
  for (const [, head = '', , tail = ''] of text.matchAll(WRITTEN_CARD)) {
    for (const digits of [head, head + tail].map((number) => number.replace(/\D/g, ''))) {
      if (CARD.test(digits) && passesLuhn(digits)) return true;
    }
  }
  return false;
}

const IBAN_LENGTHS = `AD24 AE23 AL28 AT20 AZ28 BA20 BE16 BG22 BH22 BR29 BY28 CH21 CR22 CY28 CZ24 DE22 DK18 DO28 EE20
EG29 ES24 FI18 FO18 FR27 GB22 GE22 GI23 GL18 GR27 GT28 HR21 HU28 IE22 IL23 IQ23 IS26 IT27 JO30 KW30 KZ20 LB28 LC32
LI21 LT20 LU20 LV21 LY25 MC27 MD24 ME22 MK19 MR27 MT31 MU30 NL18 NO15 OM23 PK24 PL28 PS29 PT25 QA29 RO24 RS22 RU33
SA24 SC31 SD18 SE24 SI19 SK24 SM27 ST25 SV28 TL23 TN24 TR26 UA29 VA22 VG24 XK20`;
const IBAN_START = /(?<![a-z\d])([a-z]{2})\d\d([ -]?)/gi;

function hasIban(text: string): boolean {
  for (const { 1: country = '', 2: gap = '', index } of text.matchAll(IBAN_START)) {
    const entry = IBAN_LENGTHS.indexOf(country.toUpperCase());
    if (entry < 0) continue;
    const length = Number(IBAN_LENGTHS.slice(entry + 2, entry + 4));
    const end = index + length + gap.length * Math.floor((length - 1) / 4);
    const iban = text.slice(index, end).replaceAll(gap, '');
    if (iban.length !== length || /[^a-z\d]/i.test(iban) || /[a-z\d]/i.test(text.charAt(end))) continue;
    let rest = 0;
    for (const char of iban.slice(4) + iban.slice(0, 4)) {
      const value = Number.parseInt(char, 36);
      rest = (rest * (value > 9 ? 100 : 10) + value) % 97;
    }
    if (rest === 1) return true;
  }
  return false;
}

/** Finds a card number or IBAN that passes its checksum. */
export function findPayment(text: string): string | undefined {
  if (/\d{4}/.test(text) && hasCard(text)) return 'card number';
  return hasIban(text) ? 'IBAN' : undefined;
}
