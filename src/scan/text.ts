import type { Origin } from '../declaration/kinds/kind.js';
import { once } from '../platform/attempt.js';
import type { Machine } from './machine.js';
import type { Rules } from './rules.js';
import type { Match } from './violation.js';

/** Keys and enumerated values recur, so clean strings are remembered, within these bounds. */
const REMEMBERED = { strings: 2048, length: 64 };

/** Too short and plain for any ordinary rule but `blocked_value`. Most declared constants end here. */
const PLAIN = /^(?:[a-z_]{0,22}|(?=.{3,14}$)[a-z]+(?:[ -][a-z]+)+|\d{1,4}[km]?_[\da-z]{1,5})$/;
/** A plain string may still be a path that lost its separators. */
const HOME_FOLDER = /home|users/;
const UUID = /^[\da-f]{8}-[\da-f]{4}-[\da-f]{4}-[\da-f]{4}-[\da-f]{12}$/;

/** How closely a string is read. */
export interface Reading {
  /** A `constant` is the maintainer's, and is exempt from `blocked_value`. What is `made` is not read at all. */
  readonly origin: Origin;
  /** If given, the strict rules apply too, but for these. */
  readonly strictBut?: readonly string[];
}

/** The first rule that a string breaks. `label` is a key or flag before it, which may mark it as a credential. */
export type TextScanner = (text: string, reading: Reading, label?: string) => Match | undefined;

/** Loaded late: an event of plain constants needs no rule. */
const loadRules = once(() => require('./rules.cjs') as typeof import('./all-rules.js'));

/** Creates the scanner of single strings. */
export function createTextScanner(machine: Machine): TextScanner {
  const cleanConstants = new Set<string>();
  const cleanValues = new Set<string>();
  let rules: Rules | undefined;

  function examine(text: string, constant: boolean): Match | undefined {
    const plain = PLAIN.test(text) || UUID.test(text);
    if (plain && constant) return undefined;
    rules ??= loadRules().createRules(machine);
    if (!plain || HOME_FOLDER.test(text)) return rules.examine(text, constant);
    const pattern = rules.findValue(text);
    return pattern ? { rule: 'blocked_value', pattern } : undefined;
  }

  function examineOnce(text: string, constant: boolean): Match | undefined {
    const clean = constant ? cleanConstants : cleanValues;
    if (clean.has(text)) return undefined;
    const match = examine(text, constant);
    if (!match && text.length <= REMEMBERED.length && !(text.length === 36 && UUID.test(text))) {
      if (clean.size === REMEMBERED.strings) clean.clear();
      clean.add(text);
    }
    return match;
  }

  return (text, { origin, strictBut }, label) => {
    if (origin === 'made') return undefined;
    const match = examineOnce(text, origin === 'constant');
    if (match || origin === 'constant') return match;
    if (label !== undefined && loadRules().isCredential(label, text)) {
      return { rule: 'secret', pattern: 'named credential' };
    }
    return strictBut && loadRules().findStrict(text, strictBut);
  };
}
