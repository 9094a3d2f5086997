import { findEmail, findIpAddress, findMacAddress, findUrl } from './addresses.js';
import { createValueFinder } from './blocked-values.js';
import { findCredential } from './credentials.js';
import { blockedBy, type Machine } from './machine.js';
import { findPayment, findPhone } from './numbers.js';
import { findPath, findPrefix } from './paths.js';
import { spellingsOf } from './spellings.js';
import { createTokenFinder } from './tokens.js';
import type { Match, Rule } from './violation.js';

/** Keys and enumerated values recur, so clean strings are remembered, within these bounds. */
const REMEMBERED = { strings: 2048, length: 64 };

/** Too short and plain for any rule but `blocked_value`. Most declared constants end here. */
const PLAIN = /^(?:[a-z_]{0,22}|\d{1,4}[km]?_[\da-z]{1,5})$/;
const UUID = /^[\da-f]{8}-[\da-f]{4}-[\da-f]{4}-[\da-f]{4}-[\da-f]{12}$/;

/** The first rule that a string breaks. A `constant` is the maintainer's, and is exempt from `blocked_value`. */
export type Judge = (text: string, constant: boolean) => Match | undefined;

/** Creates a judge. It looks at the machine only when it first meets a string that is not a constant. */
export function createJudge(machine: Machine): Judge {
  let valueFinder: ((text: string) => string | undefined) | undefined;
  const findValue = (text: string): string | undefined => {
    valueFinder ??= createValueFinder(blockedBy(machine));
    return valueFinder(text);
  };
  const finders: [Rule, (text: string) => string | undefined][] = [
    ['blocked_prefix', findPrefix],
    ['blocked_value', findValue],
    ['path', findPath],
    ['email', findEmail],
    ['url', findUrl],
    ['ip_address', findIpAddress],
    ['mac_address', findMacAddress],
    ['phone', findPhone],
    ['payment', findPayment],
    ['secret', createTokenFinder()],
    ['secret', findCredential],
  ];

  function examine(text: string, constant: boolean): Match | undefined {
    if (PLAIN.test(text) || UUID.test(text)) {
      const pattern = constant ? undefined : findValue(text);
      return pattern ? { rule: 'blocked_value', pattern } : undefined;
    }
    const { texts, scraps } = spellingsOf(text);
    for (const [rule, find] of finders) {
      if (constant && rule === 'blocked_value') continue;
      for (const spelling of rule.startsWith('blocked') ? texts.concat(scraps) : texts) {
        const pattern = find(spelling);
        if (pattern) return { rule, pattern };
      }
    }
    return undefined;
  }

  const cleanConstants = new Set<string>();
  const cleanValues = new Set<string>();
  return (text, constant) => {
    const clean = constant ? cleanConstants : cleanValues;
    if (clean.has(text)) return undefined;
    const match = examine(text, constant);
    if (!match && text.length <= REMEMBERED.length && !UUID.test(text)) {
      if (clean.size === REMEMBERED.strings) clean.clear();
      clean.add(text);
    }
    return match;
  };
}
