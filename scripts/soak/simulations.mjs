// The report's simulations at full size. `npm test` runs a quarter of each.
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { root } from '../../test/support/packed.mjs';

export function simulations() {
  const vitest = [path.join(root, 'node_modules/vitest/vitest.mjs'), 'run', 'test/report'];
  const { status } = spawnSync(process.execPath, vitest, {
    cwd: root,
    env: { ...process.env, SIMULATIONS: 'full' },
    stdio: 'inherit',
  });
  return { figures: {}, faults: { 'runs of the tests that failed': Number(status !== 0) } };
}
