/** The names of the scanner's rules, in order of priority. If several match, the earliest is reported. */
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

/** The name of one of the PII scanner's rules. */
export type Rule = (typeof RULES)[number];

/** Why the scanner rejected a payload. It never contains the offending text, so it is safe to log. */
export interface Violation {
  readonly rule: Rule;
  /**
   * Where the match is, as in `properties.items[2]`. `$` is the whole payload, and `<key 2>` is an object's second key
   * if that is unsafe to show.
   */
  readonly path: string;
  /** What kind of personal data matched, such as `/Users/`, `hostname` or `GITHUB_TOKEN`. */
  readonly pattern: string;
  /** The violation as a sentence, such as `Holds an email address (address)`. */
  readonly reason: string;
}

/** A scanner rule that matched, and a label for what it found, such as `IPv4`. */
export interface Match {
  readonly rule: Rule;
  readonly pattern: string;
}

/** Returns true if the rule of `match` has a higher priority than that of `best`, or if there is no `best` yet. */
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

/** Builds the `Violation` for a rule that matched at `path` in a payload. */
export function violationOf({ rule, pattern }: Match, path: string): Violation {
  return { rule, path, pattern, reason: `${REASONS[rule]} (${pattern})` };
}
