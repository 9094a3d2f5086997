// Hosts and senders are killed at random while the server fails, stalls and drops replies.
import { setTimeout as sleep } from 'node:timers/promises';
import { startReceiver } from '../../test/support/receiver.mjs';
import { createCrowd, createHome, pick, serialsIn } from './tools.mjs';

const HOSTS = 50;
const EVENTS = 100_000;

/** How the server misbehaves, how often, and whether it has kept the batch all the same. */
const FAULTS = [
  { share: 0.04, answer: () => 503 },
  { share: 0.02, answer: () => [429, { 'retry-after': '1' }] },
  { share: 0.02, answer: () => 413, needsTwo: true },
  { share: 0.01, answer: () => undefined },
  { share: 0.03, answer: () => sleep(1500, 200), keeps: true },
  { share: 0.04, answer: (response) => void response.destroy(), keeps: true, unconfirmed: true },
];

export async function keeping(project) {
  const uuids = new Map();
  const confirmed = new Set();
  const counts = { requests: 0, faults: 0, repeats: 0, hosts: 0, senders: 0 };
  let stormy = true;
  function answer(request, response) {
    const fault = FAULTS.find(
      ({ share, needsTwo }) => stormy && Math.random() < share && !(needsTwo && request.events.length < 2),
    );
    counts.requests++;
    if (fault) counts.faults++;
    for (const { serial, uuid } of !fault || fault.keeps ? serialsIn(request) : []) {
      if (uuids.has(serial)) counts.repeats++;
      uuids.set(serial, (uuids.get(serial) ?? new Set()).add(uuid));
      if (!fault?.unconfirmed) confirmed.add(serial);
    }
    return fault ? fault.answer(response) : 200;
  }

  const server = await startReceiver({ answer, keep: false });
  const box = await createHome(project, server.url);
  const crowd = await createCrowd(box, { events: 300, pauseMs: 120 });
  const killer = setInterval(() => {
    if (pick([...crowd.running])?.kill('SIGKILL')) counts.hosts++;
    const sender = Math.random() < 0.15 && pick(box.senders());
    if (sender && process.kill(sender, 'SIGKILL')) counts.senders++;
  }, 500);
  await Promise.all(
    Array.from({ length: HOSTS }, async () => {
      while (crowd.queued.size < EVENTS) await crowd.run();
    }),
  );
  clearInterval(killer);
  stormy = false;

  // The last sender may have been killed, and then delivery waits for the next run.
  let status;
  do {
    await box.run('await telemetry.ensureConsent();');
    await sleep(2000);
    status = await box.status();
  } while (status.queued > 0);
  server.close();

  const missing = [...crowd.queued].filter((serial) => !uuids.has(serial)).length;
  // An event whose reply was dropped stays queued, so if it never came again it must have been evicted too.
  const unconfirmed = [...crowd.queued].filter((serial) => !confirmed.has(serial)).length;
  return {
    figures: {
      [`hosts, ${HOSTS} at a time`]: crowd.started,
      'hosts killed': counts.hosts,
      'senders killed': counts.senders,
      requests: counts.requests,
      'requests that met a fault': counts.faults,
      'events reported queued': crowd.queued.size,
      'of those, arrived': crowd.queued.size - missing,
      'counted as evicted': status.evicted,
      'arrived again, under the same uuid': counts.repeats,
    },
    faults: {
      'neither arrived nor counted as evicted': Math.max(0, unconfirmed - status.evicted),
      'arrived under two uuids': [...uuids.values()].filter((set) => set.size > 1).length,
      'unstored, damaged or refused': crowd.unstored + status.damaged + status.refused,
      'hosts that crashed': crowd.crashed,
    },
  };
}
