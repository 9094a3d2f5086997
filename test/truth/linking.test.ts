import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { buildTruthTest } from './index.mjs';
import { linkedBy } from './linking-adversary.mjs';
import { SIZES } from './tool.mjs';

// So few installs cannot tell a difference of 5 in 100, which is left to the soak.
it('keeps from an adversary most of what all details would add to the totals', async () => {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'askfirst-linking-'));
  onTestFinished(() => fs.rmSync(folder, { recursive: true }));
  const ask = await buildTruthTest(folder);
  const plan = { seed: 1, installs: 150, ...SIZES['10 commands, 12 flags'] };
  const [drawn, whole] = await ask('tryLinking', [plan, { ...plan, keepsAll: true }]);
  const gainOf = (result, kind) => linkedBy([result], 'sent', kind) - linkedBy([result], 'totals', kind);
  for (const kind of ['summaries', 'firstRuns']) {
    expect(gainOf(whole, kind)).toBeGreaterThan(30);
    expect(gainOf(drawn, kind)).toBeLessThan(gainOf(whole, kind) / 3);
  }
}, 120_000);
