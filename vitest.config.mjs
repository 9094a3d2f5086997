import fs from 'node:fs';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';
import { sourceOfLate } from './test/support/late.mjs';

/** The source loads some files late, by `require`, which cannot read TypeScript. Tests import their sources at once. */
const lateModules = {
  name: 'late-modules',
  transform(code, file) {
    const imports = [];
    function replace(call, wanted) {
      const source = sourceOfLate(wanted);
      if (!source) return call;
      imports.push(`import * as late${imports.length} from ${JSON.stringify(source)};`);
      return `late${imports.length - 1}`;
    }
    return file.includes('/src/')
      ? code.replace(/\brequire\(["'](\.[^"']+)["']\)/g, replace) + imports.join('')
      : undefined;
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

/** These mostly wait for the real limits of 30 s and 45 s, so they start first, and others run meanwhile. */
const WAITING = /one-sender|unattended/;

class WaitingFirst extends BaseSequencer {
  async sort(files) {
    const rankOf = ({ moduleId }) => (WAITING.test(moduleId) ? 0 : 1);
    return (await super.sort(files)).sort((a, b) => rankOf(a) - rankOf(b));
  }
}

const project = (name, groupOrder, test) => ({
  plugins: [lateModules],
  define: { BUILT_AS_COMMONJS: true },
  test: { ...shared, name, sequence: { groupOrder }, ...test },
});

export default defineConfig({
  test: {
    sequence: { sequencer: WaitingFirst },
    globalSetup: 'test/support/install.ts',
    projects: [
      // Most tests wait for other processes.
      project('together', 0, { include: ['test/**/*.test.ts'], exclude: [...ALONE, ...skipped], maxWorkers: 4 }),
      project('alone', 1, { include: ALONE, exclude: skipped, maxWorkers: 1 }),
    ],
  },
});
