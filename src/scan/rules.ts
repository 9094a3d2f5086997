import { findEmail, findIpAddress, findMacAddress, findUrl } from './addresses.js';
import { createValueFinder } from './blocked-values.js';
import { findCredential } from './credentials.js';
import { findFlattenedHome } from './flattened-homes.js';
import { identityOf, type Machine } from './machine.js';
import { findPayment, findPhone } from './numbers.js';
import { findPath, findPrefix } from './paths.js';
import { spellingsOf } from './spellings.js';
import { createTokenFinder } from './tokens.js';
import type { Match, Rule } from './violation.js';

export { isCredential } from './credentials.js';

type Finder = (text: string) => string | undefined;

/** The rules that read strings. */
export interface Rules {
  /** The label of a blocked value in the text as it stands. */
  readonly findValue: Finder;
  /** The first rule that any spelling of the text breaks. */
  examine(text: string, constant: boolean): Match | undefined;
}

/** Creates the rules. They look at the machine only when they first meet a string that is not a constant. */
export function createRules(machine: Machine): Rules {
  let valueFinder: Finder | undefined;
  const findValue: Finder = (text) => {
    valueFinder ??= createValueFinder(identityOf(machine));
    return valueFinder(text);
  };
  const finders: [Rule, Finder][] = [
    ['blocked_prefix', findPrefix],
    ['blocked_value', findValue],
    ['blocked_prefix', findFlattenedHome],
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
  return {
    findValue,
    examine(text, constant) {
      const { texts, scraps } = spellingsOf(text);
      for (const [rule, find] of finders) {
        // These two guess from words, and the words of a constant are the maintainer's.
        if (constant && (find === findValue || find === findFlattenedHome)) continue;
        for (const spelling of rule.startsWith('blocked') ? texts.concat(scraps) : texts) {
          const pattern = find(spelling);
          if (pattern) return { rule, pattern };
        }
      }
      return undefined;
    },
  };
}
