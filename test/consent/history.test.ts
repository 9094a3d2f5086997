import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { buildHistoryTest } from '../history/index.mjs';

it('keeps the promises after every step of a thousand made-up histories', async () => {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'askfirst-history-'));
  onTestFinished(() => fs.rmSync(folder, { recursive: true }));
  const play = await buildHistoryTest(folder);
  expect(await play(1000, fc.readConfigureGlobal().seed)).toEqual({ played: 1000 });
});
