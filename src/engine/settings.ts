import { countedCatalog } from '../anonymous/catalog.js';
import { type CheckedDestination, checkDestination } from '../destinations/destination.js';
import { catalogOf } from '../events/catalog.js';
import { check, checkKeys, checkList, checkValue } from '../events/check.js';
import { checkDeclaration, DECLARED_KEYS } from '../events/check-declaration.js';
import type { Declared } from '../events/declaration.js';
import { isAmount } from '../events/kind.js';
import type { Catalog } from '../events/spec.js';
import type { TelemetryOptions } from './options.js';

/** The options after checking, and what follows from them. */
export interface Settings {
  readonly options: TelemetryOptions & Declared;
  readonly name: string;
  /** The start of the host's variables, as in `ACME`. */
  readonly prefix: string;
  readonly version: string;
  readonly destination: CheckedDestination;
  readonly catalog: Catalog;
  /** `undefined` when events carry no lasting ID. */
  readonly rotateDays: number | undefined;
  readonly joinTrace: boolean;
}

const CHOICES: Record<string, readonly unknown[]> = {
  delivery: ['auto', 'background', 'inline', 'manual'],
  ci: ['off', 'allow'],
  askToRecordDecline: [true, false],
  feedback: [true, false],
};
const OTHER_KEYS = [
  'name',
  'version',
  'destination',
  'identity',
  'policyUrl',
  'blockedValues',
  'onDrop',
  'installMethod',
  'sendEveryMinutes',
  'collectedBy',
  'retentionDays',
  'askAgainDays',
];

function checkCollector({ collectedBy, retentionDays = 1 }: TelemetryOptions): void {
  const isDays = Number.isInteger(retentionDays) && retentionDays > 0;
  checkValue(isDays, 'retentionDays', 'a whole number above 0', retentionDays);
  if (collectedBy === undefined) return;
  checkKeys(collectedBy, 'collectedBy', ['name', 'contact']);
  for (const key of ['name', 'contact'] as const) {
    check(
      typeof collectedBy[key] === 'string' && collectedBy[key].trim(),
      `collectedBy: ${key}`,
      'must be text that users can read',
    );
  }
}

function checkNameAndVersion({ name, version }: TelemetryOptions): void {
  const isName = typeof name === 'string' && /^[A-Za-z\d][\w.-]{0,63}$/.test(name);
  checkValue(isName, 'name', 'a command, as in "acme"', name);
  const isVersion = typeof version === 'string' && /^\w[\w.+-]{0,127}$/.test(version);
  checkValue(isVersion, 'version', 'a string such as "1.4.0"', version);
}

/** The options with `anonymous: true` as `{}`, and `false` as absent. */
function spelledOut(given: TelemetryOptions): Settings['options'] {
  if (typeof given.anonymous !== 'boolean') return given as Settings['options'];
  return { ...given, anonymous: given.anonymous ? {} : undefined };
}

/** Checks the options. It looks at nothing else, so it throws on every machine alike. */
export function settingsOf(given: TelemetryOptions): Settings {
  checkKeys(given, 'createTelemetry()', [...new Set([...OTHER_KEYS, ...Object.keys(CHOICES), ...DECLARED_KEYS])]);
  const options = spelledOut(given);
  const { name, version, identity = { rotateDays: 90 }, policyUrl, onDrop, heartbeat = false } = options;
  checkNameAndVersion(options);
  for (const [key, choices] of Object.entries(CHOICES)) {
    const value = options[key as keyof TelemetryOptions];
    checkValue(value === undefined || choices.includes(value), key, `one of ${choices.join(', ')}`, value);
  }
  const rotateDays = identity === 'none' ? undefined : identity?.rotateDays;
  const rotates = Number.isFinite(rotateDays) && Number(rotateDays) > 0;
  check(identity === 'none' || rotates, 'identity', 'must be "none", or { rotateDays } with a number above 0');
  checkValue(policyUrl === undefined || /^https?:\/\/\S+$/.test(policyUrl), 'policyUrl', 'a web address', policyUrl);
  check(onDrop === undefined || typeof onDrop === 'function', 'onDrop', 'must be a function');
  check(['boolean', 'function'].includes(typeof heartbeat), 'heartbeat', 'must be true, false or a function');
  checkValue(isAmount(options.sendEveryMinutes ?? 0), 'sendEveryMinutes', 'a number from 0', options.sendEveryMinutes);
  const { askAgainDays = 1 } = options;
  checkValue(Number.isFinite(askAgainDays) && askAgainDays > 0, 'askAgainDays', 'a number above 0', askAgainDays);
  checkList(options.blockedValues, 'blockedValues');
  checkCollector(options);
  checkDeclaration(options);
  const destination = checkDestination(options.destination, name);
  const { anonymous } = options;
  // Made when it is first needed, except where making it is part of the check.
  let catalog: Catalog | undefined = anonymous && countedCatalog(catalogOf(options), options);
  return {
    options,
    name,
    prefix: name.toUpperCase().replaceAll('-', '_').replaceAll('.', '_'),
    version: version.split('+')[0] ?? version,
    destination: anonymous ? { ...destination, joinTrace: false } : destination,
    get catalog() {
      catalog ??= catalogOf(options);
      return catalog;
    },
    rotateDays: anonymous ? undefined : rotateDays,
    joinTrace: !anonymous && (destination.joinTrace ?? false),
  };
}
