import { attempt } from '../platform/attempt.js';
import { isStock } from './common-words.js';
import { type NamePart, partsOfAccount, partsOfHost } from './name-parts.js';
import { anyOf, anyWord, sequence, wholeWord } from './patterns.js';

/** The names and secrets that the scanner must not let through. Omitted names and `env` are read from this machine. */
export interface Machine {
  readonly hostname?: string;
  readonly username?: string;
  readonly home?: string;
  /** Environment variables. The scanner blocks the values of those named like secrets, such as `GITHUB_TOKEN`. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** More strings for the scanner to block, such as an account or project name. */
  readonly blockedValues?: readonly string[];
}

/**
 * A string that must never be sent, such as the user's name, and what to call it when it is found (`label`). If `name`
 * is true, it also matches with other separators between its words.
 */
export interface Blocked {
  readonly value: string;
  readonly label: string;
  readonly name: boolean;
}

const SECRET_WORD = anyWord(`TOKEN SECRETS? PASSWORD PASSWD PASSPHRASE CREDENTIALS? API_?KEYS? ACCESS_?KEYS?
  PRIVATE_?KEYS?`);
/** Short words that mark a secret's variable name. They must stand alone, so that `PAT` does not match `PATH`. */
const SHORT_SECRET_WORD = anyWord('PASS PW PAT JWT DSN COOKIE');
const SECRET_NAME = sequence([anyOf(`${SECRET_WORD}(_|\\d|$)`, `(^|_)${SHORT_SECRET_WORD}(_|$)`, /_PWD$/)]);
/**
 * Matches variable names that may hold a secret or just a setting, as in `SORT_KEY=created`. Their values are not
 * blocked if they are plain words.
 */
const MAYBE_SECRET_NAME = /(^|_)(KEY|AUTH)(_|$)/;
const ASPECT = anyWord(`FILE PATH DIR SOCK TYPE MODE METHOD LENGTH LIMIT TTL COUNT EN ENABLED DISABLED PROVIDER STORE
  BACKEND HELPER NAME FORMAT TIMEOUT`);
const ABOUT_A_SECRET = sequence([/_/, ASPECT, /$/]);
const SETTING = wholeWord('true false yes no on off undefined password secret token changeme [0-9]{1,5}');

function secretsIn(env: NonNullable<Machine['env']>): Blocked[] {
  return Object.keys(env).flatMap((label) => {
    const name = label.toUpperCase();
    const sure = SECRET_NAME.test(name);
    if ((!sure && !MAYBE_SECRET_NAME.test(name)) || ABOUT_A_SECRET.test(name)) return [];
    const value = String(env[label] ?? '').trim();
    const harmless = value.length < 4 || SETTING.test(value) || (!sure && /^[a-z_]{1,15}$/i.test(value));
    return harmless ? [] : [{ value, label, name: false }];
  });
}

/**
 * The strings that identify this machine's user: whole `values`, and the `parts` of the user, home folder and host
 * names.
 */
export interface MachineIdentifiers {
  readonly values: readonly Blocked[];
  readonly parts: Readonly<Record<string, readonly NamePart[]>>;
}

/** Collects the names and secrets of a machine that the scanner must block. Leaves out default names such as `root`. */
export function identifiersOf(machine: Machine): MachineIdentifiers {
  const os = (): typeof import('node:os') => process.getBuiltinModule('node:os');
  const { env = process.env, blockedValues = [] } = machine;
  const hostname = machine.hostname ?? attempt(() => os().hostname()) ?? '';
  const home = (machine.home ?? attempt(() => os().homedir()) ?? '').replace(/[\\/]+$/, '');
  const usernames =
    machine.username === undefined
      ? [attempt(() => os().userInfo().username), env.SUDO_USER, env.USER, env.LOGNAME, env.USERNAME]
      : [machine.username];

  const lastPart = (name: string): string => name.split(/[\\/]/).at(-1) ?? '';
  const names = (label: string, ...values: string[]): Blocked[] =>
    values.filter((value) => value.length > 1 && !isStock(value)).map((value) => ({ value, label, name: true }));

  const values = [
    ...names('hostname', hostname, hostname.replace(/\..*/, '')),
    ...names('username', ...usernames.map((name) => lastPart(name ?? ''))),
    ...names('home', lastPart(home)),
    ...(/[\\/].+[\\/]/.test(home) ? [home, home.replaceAll('\\', '/')] : []).map((value) => ({
      value,
      label: 'home',
      name: false,
    })),
    ...secretsIn(env).filter(({ value }) => !(/^[a-z]+$/.test(value) && isStock(value))),
    ...blockedValues.filter((value) => value.trim()).map((value) => ({ value, label: 'blockedValues', name: true })),
  ];
  const parts = {
    username: [...new Set(usernames)].flatMap((name) => partsOfAccount(name ?? '')),
    home: partsOfAccount(lastPart(home)),
    hostname: partsOfHost(hostname),
  };
  return { values, parts };
}
