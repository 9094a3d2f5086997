import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { createScanner } from '../../src/scan/index.js';

const STRICT_RULES = ['hostname', 'relative_path', 'identifier'];

describe.each(['kind-cases'])('%s', (name) => {
  const { machines, cases } = JSON.parse(
    fs.readFileSync(new URL(`../../fixtures/${name}.json`, import.meta.url), 'utf8'),
  );
  for (const { kind, machine, expect: rule, text } of cases) {
    it(`${kind}, ${rule ?? 'clean'}: ${text} on ${machine}`, () => {
      const ruleOf = (strict) => createScanner({ ...machines[machine], strict })(text)?.rule ?? null;
      expect(ruleOf(true)).toBe(rule);
      expect(ruleOf(false)).toBe(STRICT_RULES.includes(rule) ? null : rule);
    });
  }
});
