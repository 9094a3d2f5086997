import fs from 'node:fs';
import ts from 'typescript';
import { describe, expect, it } from 'vitest';
import { createEventScanner } from '../../src/scan/event.js';
import { createScanner } from '../../src/scan/index.js';

const STRICT_RULES = ['hostname', 'relative_path', 'identifier'];

const fixture = (name) => JSON.parse(fs.readFileSync(new URL(`../../fixtures/${name}.json`, import.meta.url), 'utf8'));

describe.each(['kind-cases', 'kind-cases-more'])('%s', (name) => {
  const { machines, cases } = fixture(name);
  for (const { kind, machine, expect: rule, text } of cases) {
    it(`${kind}, ${rule ?? 'clean'}: ${text} on ${machine}`, () => {
      const ruleOf = (strict) => createScanner({ ...machines[machine], strict })(text)?.rule ?? null;
      expect(ruleOf(true)).toBe(rule);
      expect(ruleOf(false)).toBe(STRICT_RULES.includes(rule) ? null : rule);
    });
  }
});

const { machines } = fixture('kind-cases-more');

it.each(Object.keys(machines))("finds no part of the names of %s in TypeScript's diagnostics", (machine) => {
  const scan = createScanner(machines[machine]);
  const messages = Object.values(ts.Diagnostics).map(({ message }) => message);
  expect(messages.filter((message) => scan(message)?.rule.startsWith('blocked'))).toEqual([]);
});

it.each(['garcia', '_home_banner', 'sync-home-banner-source-map'])(
  'takes the declared constant %s as it is',
  (value) => {
    const scan = createEventScanner(machines.maria);
    const event = { event: 'built', properties: { target: value } };
    expect(scan(event, { target: { origin: 'constant' } })).toBeUndefined();
    expect(scan(event, { target: { origin: 'free' } })?.rule).toMatch(/^blocked_/);
  },
);
