import { countedCatalog } from '../anonymous/catalog.js';
import { type CheckedDestination, checkDestination } from '../destinations/destination.js';
import { catalogOf } from '../events/catalog.js';
import { check, checkKeys, checkList } from '../events/check.js';
import { checkDeclaration, DECLARED_KEYS } from '../events/check-declaration.js';
import { isAmount } from '../events/kind.js';
import type { Catalog } from '../events/spec.js';
import type { TelemetryOptions } from './options.js';

/** The options after checking, and what follows from them. */
export interface Settings {
  readonly options: TelemetryOptions;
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
  check(Number.isInteger(retentionDays) && retentionDays > 0, 'retentionDays', 'must be a whole number above 0');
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

/** Checks the options. It looks at nothing else, so it throws on every machine alike. */
export function settingsOf(options: TelemetryOptions): Settings {
  checkKeys(options, 'createTelemetry()', [...new Set([...OTHER_KEYS, ...Object.keys(CHOICES), ...DECLARED_KEYS])]);
  const { name, version, identity = { rotateDays: 90 }, policyUrl, onDrop, heartbeat = false } = options;
  check(typeof name === 'string' && /^[A-Za-z\d][\w.-]{0,63}$/.test(name), 'name', 'must be a command, as in "acme"');
  check(typeof version === 'string' && /^\w[\w.+-]{0,127}$/.test(version), 'version', 'must be one, as in "1.4.0"');
  for (const [key, choices] of Object.entries(CHOICES)) {
    const value = options[key as keyof TelemetryOptions];
    check(value === undefined || choices.includes(value), key, `must be one of ${choices.join(', ')}`);
  }
  const rotateDays = identity === 'none' ? undefined : identity?.rotateDays;
  const rotates = Number.isFinite(rotateDays) && Number(rotateDays) > 0;
  check(identity === 'none' || rotates, 'identity', 'must be "none", or { rotateDays } with a number above 0');
  check(policyUrl === undefined || /^https?:\/\/\S+$/.test(policyUrl), 'policyUrl', 'must be a web address');
  check(onDrop === undefined || typeof onDrop === 'function', 'onDrop', 'must be a function');
  check(['boolean', 'function'].includes(typeof heartbeat), 'heartbeat', 'must be true, false or a function');
  check(isAmount(options.sendEveryMinutes ?? 0), 'sendEveryMinutes', 'must be a number from 0');
  const { askAgainDays = 1 } = options;
  check(Number.isFinite(askAgainDays) && askAgainDays > 0, 'askAgainDays', 'must be a number above 0');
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
