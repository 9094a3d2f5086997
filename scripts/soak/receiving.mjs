// The receiver is killed at random under real hosts and a load, while its disk fills, IDs are erased and days expire,
// and its clock or its retention is wrong for some seconds.
import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { createSandbox, isRoot } from '../../test/support/box.mjs';
import { addressOf, DAY_MS, eventOf, post, startServe } from '../../test/support/serving.mjs';
import { createCrowd, createHome, EVENTS, pick } from './tools.mjs';

const SECONDS = 180;
const RETENTION_DAYS = 10;
/** The receiver's clock moves on by this many days during the run. */
const DAYS = 4;
const LOAD_CONNECTIONS = 12;
const HOSTS = 6;
/** No fault that is made here lasts nearly this long. */
const PATIENCE_MS = 90_000;

/** A small disk that outlives the receivers: a mount that one sleeping process holds. */
async function createDisk(box) {
  const script = `mount -t tmpfs -o size=400m none ${box.cwd} && echo Listening on nothing && exec sleep 900`;
  const holder = box.start('unshare', [...(isRoot ? [] : ['--map-root-user']), '--mount', 'sh', '-c', script]);
  await addressOf(holder);
  const root = `/proc/${holder.child.pid}/root${box.cwd}`;
  return {
    folder: `${root}/events`,
    fill: () => execFileSync('sh', ['-c', `cat /dev/zero >> ${root}/filler 2>/dev/null; true`]),
    free: () => fs.rmSync(`${root}/filler`, { force: true }),
  };
}

export async function receiving(project) {
  const box = createSandbox(project, 'http://127.0.0.1:1', { options: `${EVENTS}, retentionDays: ${RETENTION_DAYS}` });
  const disk = await createDisk(box);
  const ahead = box.write('days-ahead', '0');
  const slip = box.write('days-wrong', '0');
  const clock = `import fs from 'node:fs'; const { now } = Date, days = (file) => Number(fs.readFileSync(file, 'utf8'));
    Date.now = () => now() + (days('${ahead}') + days('${slip}')) * ${DAY_MS};`;
  const env = { NODE_OPTIONS: `--import=${box.write('clock.mjs', clock)}` };
  const start = (port, declared = '') => startServe(box, [box.host('', declared)], { data: disk.folder, env, port });
  let receiver = await start(0);
  const { url } = receiver;

  const counts = { kills: 0, fills: 0, refused: 0, unanswered: 0, byHand: 0, slips: 0, crashed: 0 };
  /** For each uuid that was answered with 200, its ID and time. */
  const answered = new Map();
  const erased = new Set();
  const wrong = { retention: false, clock: false };
  const end = Date.now() + SECONDS * 1000;
  async function repeat(action, pauseMs = 0) {
    while (Date.now() < end) await action().then(() => sleep(Math.random() * 2 * pauseMs));
  }

  /** Tries `isDone` until it holds. If it never does, the soak fails with what the receiver says of itself. */
  async function waitFor(what, isDone) {
    for (const start = Date.now(); !(await isDone()); await sleep(100)) {
      if (Date.now() - start < PATIENCE_MS) continue;
      const health = await Promise.race([receiver.health().catch(String), sleep(2000, 'no answer')]);
      box.close();
      throw new Error(`Waited in vain for ${what}.\n/health: ${JSON.stringify(health)}\nLog: ${receiver.stderr}`);
    }
  }

  /** Offers a batch until it is taken, as a host does. */
  async function deliver(batch) {
    await waitFor('a batch to be taken', async () => {
      const status = await post(url, JSON.stringify({ batch }));
      if (status !== 200) counts[status ? 'refused' : 'unanswered']++;
      return status === 200;
    });
  }

  async function install() {
    const distinct_id = randomUUID();
    for (let batches = 10; batches > 0; batches--) {
      const daysAgo = () => pick([0, 0, 0, 1, 5, 7, 8, 9]);
      const batch = Array.from({ length: 10 }, () => eventOf('built', {}, { distinct_id, daysAgo: daysAgo() }));
      await deliver(batch);
      for (const { uuid, timestamp } of batch) answered.set(uuid, { distinct_id, time: Date.parse(timestamp) });
      await sleep(40);
    }
    const luck = Math.random();
    if (luck < 0.1) await deliver([eventOf('deletion_request', {}, { distinct_id })]);
    else if (luck < 0.12) {
      counts.byHand++;
      if ((await box.askfirst(['erase', distinct_id, '--data', disk.folder])).code !== 0) counts.crashed++;
    }
    if (luck < 0.12) erased.add(distinct_id);
  }

  async function killAndRestart() {
    if ((await receiver.kill()).signal !== 'SIGKILL') counts.crashed++;
    counts.kills++;
    const isWrong = Date.now() < end - 20_000 && Math.random() < 0.15;
    if (isWrong) counts.slips++;
    wrong.retention = isWrong;
    receiver = await start(new URL(url).port, isWrong ? 'retentionDays: 2' : '');
  }

  async function upsetClock() {
    const set = (days) => fs.renameSync(box.write('days-wrong.new', `${days}`), slip);
    await sleep(5000);
    counts.slips++;
    wrong.clock = true;
    set(pick([400, -20, -40]));
    await sleep(3000);
    set(0);
    wrong.clock = false;
  }

  /** A day passes in an instant here, and a slip that lasts a day is meant to delete. So none passes during one. */
  async function passDays() {
    const isCalm = () => !wrong.retention && !wrong.clock && !fs.existsSync(`${disk.folder}/.expiry.json`);
    for (let day = 1; day <= DAYS; day++) {
      await sleep((SECONDS * 1000) / (DAYS + 2));
      await waitFor('the end of a hold on expiry', isCalm);
      fs.renameSync(box.write('days-ahead.new', `${day}`), ahead);
    }
    await sleep(3000);
  }

  async function fillDisk() {
    disk.fill();
    counts.fills++;
    await sleep(4000);
    disk.free();
  }

  const home = await createHome(project, url, `retentionDays: ${RETENTION_DAYS}`);
  const crowd = await createCrowd(home, { events: 30, pauseMs: 50 });
  await Promise.all([
    ...Array.from({ length: LOAD_CONNECTIONS }, () => repeat(install)),
    ...Array.from({ length: HOSTS }, () => repeat(() => crowd.run(), 500)),
    repeat(killAndRestart, 3000),
    repeat(fillDisk, 12_000),
    repeat(upsetClock, 10_000),
    passDays(),
  ]);
  await waitFor("the hosts' queue to empty", async () => {
    await home.telemetry(['send']);
    return (await home.status()).queued === 0;
  });
  const isErasing = () => fs.readdirSync(disk.folder).some((name) => name.startsWith('.erase-'));
  for (let wait = 0; wait < 60 && isErasing(); wait++) await sleep(1000);

  const text = receiver.everything();
  const stored = new Map(
    (text.match(/^\{"event".*\}\}$/gm) ?? []).map((line) => JSON.parse(line)).map((event) => [event.uuid, event]),
  );
  const serials = new Set([...stored.values()].map(({ properties }) => properties.serial));
  const uuidsInText = new Set(text.match(/[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/g));
  const firstKept = (Math.floor(Date.now() / DAY_MS) + DAYS - RETENTION_DAYS + 1) * DAY_MS;
  const owed = [...answered].filter(([, { distinct_id, time }]) => !erased.has(distinct_id) && time >= firstKept);
  const { input } = JSON.parse((await box.askfirst(['report', '--json', '--min-installs=1', disk.folder])).stdout);
  const { evicted } = await home.status();
  const hostsEvents = [...crowd.queued].filter((serial) => serials.has(serial)).length;
  box.close();
  return {
    figures: {
      'receivers killed': counts.kills,
      'wrong clocks and retentions': counts.slips,
      'times the disk was full': counts.fills,
      'requests answered with 503': counts.refused,
      'requests that got no answer': counts.unanswered,
      'events of the load answered with 200': answered.size,
      'of those, neither erased nor expired': owed.length,
      'events that real hosts queued': crowd.queued.size,
      'counted as evicted from their full queue': evicted,
      'IDs erased': erased.size,
      'of those, by hand': counts.byHand,
      'events in the report': input.events,
      'copies that it dropped': input.duplicates,
      'torn lines': input.skipped,
    },
    faults: {
      'answered with 200, and missing': owed.filter(([uuid]) => !stored.has(uuid)).length,
      'queued by a host, and neither here nor evicted': Math.max(0, crowd.queued.size - hostsEvents - evicted),
      'in the report too few or too many': Math.abs(input.events - owed.length - hostsEvents),
      'erased IDs that are left in a file': [...erased].filter((id) => uuidsInText.has(id)).length,
      'expired events that are left': [...stored.values()].filter(({ timestamp }) => Date.parse(timestamp) < firstKept)
        .length,
      'crashes, and erasures that failed': counts.crashed + crowd.crashed,
      'faults that never came about': [counts.refused, counts.unanswered, erased.size].filter((count) => count === 0)
        .length,
    },
  };
}
