// Containers that share a state folder have process ids of their own, so none can see whether a lock's holder lives.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { diskFiles } from '../../src/platform/disk.js';
import { holderOf, tryLock } from '../../src/platform/lock.js';
import { SENDER_LOCK } from '../../src/sender/job.js';
import { PROMPT_LOCK, REQUEST_LOCK, STATE_LOCK } from '../../src/store/folder.js';
import { canUnshare, unshare } from '../support/namespaces.js';
import { agreed, CAPTURE, sandbox, sleep } from '../support/sandbox.js';

const CONTAINER = ['--pid', '--fork', '--kill-child', '--mount-proc'];
const EVENTS = `events: { built: { purpose: 'x', fields: { target: field.oneOf(['web']) } } }`;
const ANONYMOUS = `${EVENTS}, anonymous: true, delivery: 'manual'`;
/** Sets the host's clock to noon on a day, counted from Monday 4 January 2027. */
const on = (box, day) => box.later(Date.UTC(2027, 0, 4 + day, 12) - Date.now());

/** Source text that makes a host do `action` whenever it is about to store its totals, under the state lock. */
const whileClosing = (action) => `const fs = process.getBuiltinModule('fs');
  const { writeFileSync } = fs;
  fs.writeFileSync = (file, ...rest) => {
    if (file.includes('counts.json')) { ${action} }
    return writeFileSync(file, ...rest);
  };`;

/** Each has another number of processes before the host, whose id is therefore unused in the others. */
function inContainer(box, body, options, processesBefore = 0) {
  const script = `for n in $(seq ${processesBefore}); do /bin/true; done; "$@"; true`;
  return box.exec(...unshare([...CONTAINER, 'sh', '-c', script, 'sh', process.execPath, box.host(body)]), options);
}

async function withEndedWeek() {
  const box = await sandbox({ options: ANONYMOUS });
  await box.telemetry(['on'], on(box, 2));
  await box.run(CAPTURE, on(box, 2));
  return box;
}

/** The count of `built` in each summary that leaves after the second week. */
async function countsSent(box) {
  await box.telemetry(['send'], on(box, 16));
  return box.server.named('usage_summary').map(({ properties }) => properties.counts.built.total);
}

describe.skipIf(!canUnshare)('containers that share a state folder', () => {
  it('close a period once', async () => {
    const box = await withEndedWeek();
    const slowly = whileClosing('Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300);');
    await Promise.all([1, 2, 3, 4].map((n) => inContainer(box, slowly + CAPTURE, on(box, 9), 30 * n)));
    expect(await countsSent(box)).toEqual([1, 4]);
  });

  it('count in the right period after one has died with the lock', async () => {
    const box = await withEndedWeek();
    await inContainer(box, whileClosing(`process.kill(process.pid, 'SIGKILL');`) + CAPTURE, on(box, 9), 30);
    expect(fs.readdirSync(box.state).join()).toContain('askfirst-state.');
    expect((await inContainer(box, CAPTURE, on(box, 9))).stdout).toBe('queued\n');
    expect(await countsSent(box)).toEqual([1, 1]);
  });

  it('make one request at a time', async () => {
    const box = await agreed({ options: `delivery: 'manual'` });
    await box.run(CAPTURE);
    box.server.answer = () => sleep(1500).then(() => 200);
    await Promise.all(
      [1, 2, 3].map((n) => inContainer(box, 'await telemetry.flush({ timeoutMs: 20000 });', {}, 30 * n)),
    );
    expect(box.server.requests).toHaveLength(1);
  });
});

describe.each([STATE_LOCK, REQUEST_LOCK, PROMPT_LOCK, SENDER_LOCK])('a claim on $name', (lock) => {
  const seconds = lock.remoteSeconds ?? lock.maxSeconds;

  it.each([
    [0, true],
    [seconds + 2, false],
  ])('that another machine made %i s ago is live: %s', async (age, isLive) => {
    const box = await agreed();
    const date = Math.floor(Date.now() / 1000 - age).toString(36);
    fs.writeFileSync(path.join(box.state, lock.folder, `${lock.name}.4194999.999999999.x_${date}_otherhost.lock`), '');
    expect(holderOf(diskFiles(box.state), lock) !== undefined).toBe(isLive);
  });

  it('has the name that earlier releases look for', async () => {
    const box = await agreed();
    const files = diskFiles(box.state);
    tryLock(files, lock);
    const [, name, , since] = /^(.+)\.(\d+)\.(\d+)\.(\w+)\.lock$/.exec(path.basename(holderOf(files, lock)));
    expect(name).toBe(lock.name);
    expect(Number(since)).toBeLessThanOrEqual(os.uptime());
  });
});
