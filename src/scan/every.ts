import type { ScannerOptions } from './index.js';
import { createTextScanner } from './text.js';
import { type Violation, violationOf } from './violation.js';
import { walk } from './walk.js';

/**
 * Creates a scanner that returns every violation in a JSON value of any size, for `askfirst scan`. `createScanner`
 * returns only the highest-priority one.
 */
export function createFullScanner(options: ScannerOptions): (payload: unknown) => Violation[] {
  const scanText = createTextScanner(options);
  const reading = { origin: 'free', strictExcept: options.strict ? [] : undefined } as const;
  return (payload) => {
    const found: Violation[] = [];
    function add(violation: Violation, text = ''): void {
      found.push(violation);
      // Scanning a string reports only its first violation, so scan each word separately to find the others.
      const words = text.split(/[\s,;&=|]+/);
      const rules = new Set([violation.rule]);
      for (const word of words.length > 1 ? words : []) {
        const match = scanText(word, reading);
        if (match && !rules.has(match.rule)) found.push(violationOf(match, violation.path));
        if (match) rules.add(match.rule);
      }
    }
    walk(payload, scanText, reading, () => reading, add);
    return found;
  };
}
