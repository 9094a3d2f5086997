import fs from 'node:fs';
import { defineConfig } from 'vitest/config';

/** The source loads some modules late, by `require`, which cannot read TypeScript. Tests import those at once. */
const lateModules = {
  name: 'late-modules',
  transform(code, file) {
    const imports = [];
    const replace = (_, wanted) => `late${imports.push(`import * as late${imports.length} from ${wanted};`) - 1}`;
    return file.includes('/src/') ? code.replace(/\brequire\((["']\.[^)]+)\)/g, replace) + imports.join('') : undefined;
  },
};

const shared = {
  setupFiles: 'test/support/seed.ts',
  testTimeout: 120_000,
  hookTimeout: 60_000,
  expect: { poll: { timeout: 40_000, interval: 50 } },
};

/** Hosts in these files must deliver within the real deadline of 1 s, so nothing else runs beside them. */
const ALONE = ['test/sender/modes.test.ts', 'test/sender/exit.test.ts', 'test/destinations/wire.test.ts'];

/** Tests that run hosts in a sandbox need Linux. On other systems the rest run. */
const NEED_LINUX = fs
  .readdirSync('test', { recursive: true })
  .map((name) => `test/${name.replaceAll('\\', '/')}`)
  .filter((file) => file.endsWith('.test.ts') && fs.readFileSync(file, 'utf8').includes('support/sandbox'));
const skipped = process.platform === 'linux' ? [] : NEED_LINUX;

const project = (name, groupOrder, test) => ({
  plugins: [lateModules],
  test: { ...shared, name, sequence: { groupOrder }, ...test },
});

export default defineConfig({
  test: {
    globalSetup: 'test/support/install.ts',
    projects: [
      // Most tests wait for other processes, and some for the real 30 s and 45 s limits.
      project('together', 0, { include: ['test/**/*.test.ts'], exclude: [...ALONE, ...skipped], maxWorkers: 4 }),
      project('alone', 1, { include: ALONE, exclude: skipped, maxWorkers: 1 }),
    ],
  },
});
