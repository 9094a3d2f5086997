import { EVERY_EVENT, type Scope } from '../consent/scope.js';
import { type CheckedDestination, checkDestination } from '../destinations/destination.js';
import { type Catalog, catalogOf, kindsOf } from '../events/catalog.js';
import { check, checkKeys, checkList } from '../events/check.js';
import { checkDeclaration, DECLARED_KEYS } from '../events/check-declaration.js';
import { isAmount } from '../events/kind.js';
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
];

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
  checkList(options.blockedValues, 'blockedValues');
  checkDeclaration(options);
  let catalog: Catalog | undefined;
  return {
    options,
    name,
    prefix: name.toUpperCase().replaceAll('-', '_').replaceAll('.', '_'),
    version: version.split('+')[0] ?? version,
    destination: checkDestination(options.destination, name),
    get catalog() {
      catalog ??= catalogOf(options);
      return catalog;
    },
    rotateDays,
  };
}

/** All that a yes to these settings covers. An ID and a trace link events, so each needs agreeing to. */
export function declaredScope({ catalog, rotateDays, destination }: Settings): Scope {
  const everyEvent = {
    ...(rotateDays !== undefined && { install_id: 'id' }),
    ...(destination.joinTrace && { trace: 'id' }),
  };
  const standing = [...catalog.values()].filter((spec) => spec.source !== 'user');
  return { ...Object.fromEntries(standing.map((spec) => [spec.name, kindsOf(spec)])), [EVERY_EVENT]: everyEvent };
}
