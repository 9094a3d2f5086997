import { findEmail, findIpAddress, findMacAddress, findUrl } from './addresses.js';
import { createValueFinder } from './blocked-values.js';
import { findCredential } from './credentials.js';
import { findFlattenedHome } from './flattened-homes.js';
import { identifiersOf, type Machine } from './machine.js';
import { findPayment, findPhone } from './numbers.js';
import { findPath, findPrefix } from './paths.js';
import { spellingsOf } from './spellings.js';
import { createTokenFinder } from './tokens.js';
import type { Match, Rule } from './violation.js';

export { isCredential } from './credentials.js';

type Finder = (text: string) => string | undefined;

/** The personal-data checks that apply to any string, as opposed to the extra checks for free text. */
export interface Rules {
  /**
   * Searches the text, without decoding it, for this machine's names and secrets. Returns what it found, such as
   * `hostname`.
   */
  readonly findValue: Finder;
  /**
   * Returns the first rule that the text, or any decoded form of it, violates. `constant` marks a string that the
   * maintainer declared, which is not checked for this machine's names.
   */
  examine(text: string, constant: boolean): Match | undefined;
}

/**
 * Creates the personal-data checks that apply to any string. The machine's names and secrets are read lazily, for the
 * first string that is not a declared constant.
 */
export function createRules(machine: Machine): Rules {
  let valueFinder: Finder | undefined;
  const findValue: Finder = (text) => {
    valueFinder ??= createValueFinder(identifiersOf(machine));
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
        // Skip the two rules that match plain words if the maintainer declared this string. Otherwise a user called
        // `web` could never report a command called `web`.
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
