import type { Machine } from './machine.js';
import { createRules, type Rules } from './rules.js';
import type { Match } from './violation.js';

/** Keys and enumerated values recur, so clean strings are remembered, within these bounds. */
const REMEMBERED = { strings: 2048, length: 64 };

/** Too short and plain for any rule but `blocked_value`. Most declared constants end here. */
const PLAIN = /^(?:[a-z_]{0,22}|(?=.{3,14}$)[a-z]+(?:[ -][a-z]+)+|\d{1,4}[km]?_[\da-z]{1,5})$/;
const UUID = /^[\da-f]{8}-[\da-f]{4}-[\da-f]{4}-[\da-f]{4}-[\da-f]{12}$/;

/** The first rule that a string breaks. A `constant` is the maintainer's, and is exempt from `blocked_value`. */
export type Judge = (text: string, constant: boolean) => Match | undefined;

/** Creates a judge. An event of plain constants never needs the rules, which are then not even loaded. */
export function createJudge(machine: Machine): Judge {
  let rules: Rules | undefined;

  function examine(text: string, constant: boolean): Match | undefined {
    const plain = PLAIN.test(text) || UUID.test(text);
    if (plain && constant) return undefined;
    rules ??= createRules(machine);
    if (!plain) return rules.examine(text, constant);
    const pattern = rules.findValue(text);
    return pattern ? { rule: 'blocked_value', pattern } : undefined;
  }

  const cleanConstants = new Set<string>();
  const cleanValues = new Set<string>();
  return (text, constant) => {
    const clean = constant ? cleanConstants : cleanValues;
    if (clean.has(text)) return undefined;
    const match = examine(text, constant);
    if (!match && text.length <= REMEMBERED.length && !(text.length === 36 && UUID.test(text))) {
      if (clean.size === REMEMBERED.strings) clean.clear();
      clean.add(text);
    }
    return match;
  };
}
