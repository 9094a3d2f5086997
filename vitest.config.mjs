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
const ALONE = ['test/sender/modes.test.ts', 'test/sender/exit.test.ts'];

const project = (name, groupOrder, test) => ({
  plugins: [lateModules],
  test: { ...shared, name, sequence: { groupOrder }, ...test },
});

export default defineConfig({
  test: {
    globalSetup: 'test/support/install.ts',
    projects: [
      // Most tests wait for other processes, and some for the real 30 s and 45 s limits.
      project('together', 0, { include: ['test/**/*.test.ts'], exclude: ALONE, maxWorkers: 4 }),
      project('alone', 1, { include: ALONE, maxWorkers: 1 }),
    ],
  },
});
