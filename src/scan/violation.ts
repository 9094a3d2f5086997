/** The scanner's rules, in the order in which they win. */
export const RULES = [
  'blocked_prefix',
  'blocked_value',
  'env_markers_non_bool',
  'path',
  'email',
  'url',
  'ip_address',
  'mac_address',
  'phone',
  'payment',
  'secret',
  'unscannable',
  'hostname',
  'relative_path',
  'identifier',
] as const;

/** The name of a rule. */
export type Rule = (typeof RULES)[number];

/** Why a payload must not leave. No part of it holds the offending text. */
export interface Violation {
  readonly rule: Rule;
  /** Where, as in `properties.items[2]`. `$` is the whole payload, and `<key 2>` a key that cannot be shown. */
  readonly path: string;
  /** A label for what matched, such as `/Users/`, `hostname` or `GITHUB_TOKEN`. */
  readonly pattern: string;
  /** The same in a sentence. */
  readonly reason: string;
}

/** A rule that matched, and the label of what it matched. */
export interface Match {
  readonly rule: Rule;
  readonly pattern: string;
}

/** True if `match` wins over `best`. */
export function outranks(match: Match, best: Match | undefined): boolean {
  return !best || RULES.indexOf(match.rule) < RULES.indexOf(best.rule);
}

const REASONS: Record<Rule, string> = {
  blocked_prefix: 'Holds a path into a personal folder',
  blocked_value: 'Holds a name or secret of this machine',
  env_markers_non_bool: 'Must be an object of booleans',
  path: 'Holds a file-system path',
  email: 'Holds an email address',
  url: 'Holds a URL',
  ip_address: 'Holds an IP address',
  mac_address: 'Holds a MAC address',
  phone: 'Holds a phone number',
  payment: 'Holds a payment number',
  secret: 'Holds a credential',
  unscannable: 'Cannot be scanned',
  hostname: 'Holds the name of a host',
  relative_path: 'Holds a relative path',
  identifier: 'Holds an identifier',
};

/** The violation for a match at `path`. */
export function violationOf({ rule, pattern }: Match, path: string): Violation {
  return { rule, path, pattern, reason: `${REASONS[rule]} (${pattern})` };
}
