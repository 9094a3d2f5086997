import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/support/install.ts',
    setupFiles: 'test/support/seed.ts',
    // Most tests wait for other processes, and some for the real 30 s and 45 s limits.
    maxWorkers: 4,
    testTimeout: 120_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 40_000, interval: 50 } },
  },
});
