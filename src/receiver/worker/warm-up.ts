// Compiles the validators' regular expressions when the Worker starts. Start-up gets a second of CPU time, and a
// request only 10 ms.
import type { Declaration } from '../../declaration/declaration.js';
import { kindOf } from '../../declaration/kinds/index.js';
import type { TelemetryEvent } from '../../declaration/spec.js';
import { PLACEHOLDER_ID, RELEASE_FIRST_RUN, SUMMARY, WHERE } from '../../declaration/spec.js';
import { DETAIL_SHARE } from '../../declaration/summary/details.js';
import { layoutOf } from '../../declaration/summary/layout.js';
import { toOtlp } from '../../destinations/otlp.js';
import type { JsonObject } from '../../platform/json.js';
import { toMinute } from '../../platform/time.js';
import { compareVersions } from '../../report/figures/versions.js';
import { batchIn, isAnswer, MAX_BODY_BYTES } from '../protocol.js';
import type { Reception } from '../reception.js';
import { rowOf, textOfRow } from './table.js';

const ID = PLACEHOLDER_ID;
const NOW = Date.UTC(2026, 0, 5);
/**
 * Sample texts for the warm-up. V8 compiles a regular expression separately for Latin-1 and two-byte strings, so there
 * is one of each.
 */
const TEXTS = ['Build 12 of the-app failed: E42 at step one, "x=1".', 'Le résumé 完了 \\n %20 QUJDRA=='];

const TOOLS = {
  hash: () => '0'.repeat(32),
  shorten: (text: string, length: number) => text.slice(0, length),
  nodeCodes: [],
  framesOf: () => ['dist/build.js:120'],
};

function examplesOf({ catalog, version, options: { anonymous } }: Declaration, text: string): TelemetryEvent[] {
  const context = { app_version: version, os: 'linux', runtime_major: 22, sample_rate: 1, env_markers: {} };
  const eventOf = (event: string, properties: JsonObject): TelemetryEvent => ({
    event,
    uuid: ID,
    distinct_id: ID,
    timestamp: toMinute(NOW),
    properties: { ...context, ...properties },
  });
  const single = [...catalog.values()]
    .filter(({ counted, name }) => !counted && name !== 'deletion_request')
    .map(({ name, fields }) => {
      const values = Object.entries(fields).map(([field, shape]) => {
        const kind = kindOf(shape);
        return [
          field,
          (kind.freeText && kind.reduce(shape, text, TOOLS)) ?? kind.reduce(shape, kind.example(shape), TOOLS),
        ];
      });
      return eventOf(name, Object.fromEntries(values));
    });
  if (!anonymous) return single;
  const versions = [...catalog.values()].flatMap((spec) => {
    const fields = spec.counted ? [...layoutOf(spec).openLabels.keys()] : [];
    return fields.map((field) => [spec.name, { fields: { [field]: { '1.2': 1 } } }]);
  });
  const counts = {
    ...Object.fromEntries(versions),
    first_run: { total: 1, fields: { install_method: { npm: 1 } } },
    'command_failed:other': { total: 1, fields: { [WHERE]: { [`${text}:1`]: 1 } } },
  };
  const { epsilon } = anonymous;
  if (epsilon !== undefined) return [...single, eventOf(SUMMARY, { period: 'week', epsilon, counts })];
  return [
    ...single,
    eventOf(SUMMARY, { period: 'week', details: DETAIL_SHARE, another_release: true, counts }),
    eventOf(RELEASE_FIRST_RUN, { newcomer: true, details: DETAIL_SHARE, counts }),
  ];
}

/** Runs sample events through validation and row encoding, so that the first real request is fast. Stores nothing. */
export function warmUp(reception: Reception, newest: Declaration): void {
  // The first version comparison creates an `Intl.Collator`, which is slow.
  compareVersions(newest.version, '0');
  const examples = TEXTS.flatMap((text) => examplesOf(newest, text));
  for (const event of examples) {
    for (const request of [{ batch: [event] }, { resourceLogs: [toOtlp(newest.name, event)] }]) {
      const batch = batchIn(Buffer.from(JSON.stringify(request)), undefined, MAX_BODY_BYTES);
      if (!isAnswer(batch)) void reception(batch, NOW, () => false);
    }
    const [uuid, id, , rest] = rowOf(event, NOW);
    textOfRow([uuid, id, rest]);
  }
}
