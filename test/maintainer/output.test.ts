// Output that cannot be written whole is a failure, and a reader that leaves is none.
import path from 'node:path';
import { expect, it } from 'vitest';
import { agreed, project, sandbox } from '../support/sandbox.js';

const CLI = path.join(project, 'node_modules/askfirst/dist/cli.js');
const EVENTS = path.join(import.meta.dirname, '../../fixtures/report/events.jsonl');
const inShell = (box, script, ...args) => box.exec('bash', ['-c', script, process.execPath, ...args]);
const FULL = '"$0" "$@" > /dev/full';
/** The first KiB is written, and the call succeeds. */
const SHORT = 'ulimit -f 1; "$0" "$@" > output';

it('fails with the cause when a command of askfirst cannot write its output', async () => {
  const box = await sandbox();
  const leaks = box.write('leaks.jsonl', '"kim@example.com"\n'.repeat(50));
  const long = [
    ['report', EVENTS],
    ['report', '--json', EVENTS],
    ['docs', box.host('')],
    ['scan', leaks],
  ];
  const brief = [['--help'], ['--version'], ['serve', '--help'], ['listen', '--port=0']];
  for (const [script, cause, commands] of [
    [FULL, 'ENOSPC', [long[0], ...brief]],
    [SHORT, 'EFBIG', long],
  ]) {
    for (const args of commands) {
      const { code, stderr } = await inShell(box, script, CLI, ...args);
      expect([args, code, stderr]).toEqual([args, 5, expect.stringContaining(`could not be written whole (${cause}`)]);
    }
  }
});

it('fails a subcommand in the same way, and still carries it out', async () => {
  const box = await agreed();
  const short = await inShell(box, SHORT, box.host(''), 'telemetry', 'preview', '--plain');
  expect(short).toMatchObject({ code: 1, stderr: expect.stringContaining('(EFBIG)') });
  const { code, stderr } = await inShell(box, FULL, box.host(''), 'telemetry', 'off', '--json');
  expect([code, JSON.parse(stderr).error]).toMatchObject([
    1,
    { code: 'not_printed', message: expect.stringContaining('ENOSPC') },
  ]);
  expect(await box.status()).toMatchObject({ reason: 'declined' });
});

it("stays quiet at a closed pipe, and goes through a host's own wrapper of stdout", async () => {
  const box = await sandbox();
  const closed = 'set -o pipefail; "$0" "$@" | true';
  expect(await inShell(box, closed, CLI, 'report', EVENTS)).toMatchObject({ code: 0, stderr: '' });
  expect(await inShell(box, closed, box.host(''), 'telemetry', 'preview')).toMatchObject({ code: 0, stderr: '' });
  const host = box.host(
    `process.stdout.write = (text) => process.stderr.write(text); await telemetry.command(['--help']);`,
  );
  expect((await inShell(box, '"$0" "$@" > output', host)).stderr).toContain('Usage:');
});
