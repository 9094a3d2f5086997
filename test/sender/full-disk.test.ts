// Nothing leaves that the history cannot list.
import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { canUnshare, unshare } from '../support/namespaces.js';
import { agreed, CAPTURE, FLUSH, sandbox } from '../support/sandbox.js';

const MANUAL = { options: `delivery: 'manual'` };
const FILL = 'cat /dev/zero >~/fill 2>/dev/null';

describe.skipIf(!canUnshare)('on a small disk', () => {
  /** Queues 22 events on a disk of 256 kB, and then runs `script`, in which `acme` is the tool. */
  function start(box, script) {
    const acme = `acme() { ${process.execPath} ${box.host(CAPTURE.repeat(22))} "$@"; }`;
    const prepare = `mount -t tmpfs -o size=256k none ~; acme telemetry on >/dev/null; rm ${box.data}/queue.jsonl; acme >/dev/null`;
    return box.start(...unshare(['--mount', 'sh', '-c', `${acme}; ${prepare}; ${script}`]));
  }
  const HISTORY = `acme telemetry history --json | grep -o '"built"' | wc -l`;

  it('that is full, send says so and sends nothing, until there is room', async () => {
    const box = await sandbox(MANUAL);
    const script = `${FILL}; acme telemetry send; echo $?; read go; rm ~/fill; acme telemetry send >/dev/null; ${HISTORY}`;
    const running = start(box, script);
    await expect.poll(() => running.stdout).toBe('1\n');
    expect([box.server.requests, running.stderr]).toEqual([[], expect.stringMatching(/22 events.*full\s+disk/s)]);
    running.child.stdin.end('\n');
    expect([(await running.done).stdout, box.server.accepted.length]).toEqual(['1\n22\n', 22]);
  });

  it('that fills during the request, the history lists what was sent', async () => {
    const box = await sandbox(MANUAL);
    const running = start(box, `acme telemetry send >/dev/null & read go; ${FILL}; echo full; wait; ${HISTORY}`);
    box.server.answer = async () => {
      running.child.stdin.end('\n');
      await expect.poll(() => running.stdout).toBe('full\n');
      return 200;
    };
    expect([(await running.done).stdout, box.server.accepted.length]).toEqual(['full\n22\n', 22]);
  });
});

it.each(['state', 'data'])('names the cause if the %s folder is read-only, and sends nothing', async (folder) => {
  const box = await agreed({ ...MANUAL, unprivileged: true });
  await box.run(CAPTURE);
  fs.chmodSync(box[folder], 0o500);
  const { code, stderr } = await box.telemetry(['send']);
  fs.chmodSync(box[folder], 0o700);
  expect([code, stderr, box.server.requests]).toEqual([1, expect.stringContaining('read-only'), []]);
});

it('lists what was sent even if something else had taken the name of the history', async () => {
  const box = await agreed(MANUAL);
  fs.mkdirSync(`${box.data}/history.jsonl`);
  expect(await box.run(CAPTURE + FLUSH)).toContain('"sent":1');
  expect((await box.json(['history'])).events).toEqual(box.server.accepted);
});
