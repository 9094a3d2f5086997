import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { createScanner } from '../../src/scan/index.js';

for (const name of ['scanner-cases', 'scanner-cases-more', 'scanner-cases-blind']) {
  const { machines, cases } = JSON.parse(
    fs.readFileSync(new URL(`../../fixtures/${name}.json`, import.meta.url), 'utf8'),
  );
  describe(name, () => {
    for (const { machine, expect: rule, text, parts, payload } of cases) {
      const value = text ?? parts?.join('');
      it(`${rule ?? 'clean'}: ${JSON.stringify(text ?? parts?.slice(0, 2) ?? payload)} on ${machine}`, () => {
        const violation = createScanner(machines[machine])(payload ?? { value });
        expect(violation?.rule ?? null).toEqual(rule === 'any' ? expect.any(String) : rule);
        if (violation && value?.length > 2) expect(JSON.stringify(violation)).not.toContain(value);
      });
    }
  });
}
