// Anonymous mode. Hosts are killed at random while they count, and then while the clock jumps from day to day.
import { setTimeout as sleep } from 'node:timers/promises';
import { startReceiver } from '../../test/support/receiver.mjs';
import { createCrowd, createHome, pick } from './tools.mjs';

const HOSTS = 50;
const COUNTS = 50_000;
const JUMPS = 40;
const DAY_MS = 86_400_000;

/** Runs `action` while one host is killed every `ms`, and gives the number killed. */
async function withKills(crowd, ms, action) {
  let killed = 0;
  const killer = setInterval(() => pick([...crowd.running])?.kill('SIGKILL') && killed++, ms);
  await action();
  clearInterval(killer);
  return killed;
}

export async function counting(project) {
  // One reply in five is lost, so that summaries are sent again.
  const server = await startReceiver({
    answer: (_, response) => (Math.random() < 0.2 ? void response.destroy() : 200),
  });
  const box = await createHome(project, server.url, `anonymous: { every: 'day' }`);
  // The yes counted `first_run` by the real clock, in a day that would end at once.
  await box.telemetry(['purge']);
  // Days begin at noon here, so that the real midnight cannot end one.
  const toNoon = DAY_MS * 1.5 - (Date.now() % DAY_MS);
  const onDay = (day) => box.later(toNoon + day * DAY_MS);

  const crowd = await createCrowd(box, { events: 500, pauseMs: 10 });
  const keepCounting = async () => {
    while (crowd.queued.size < COUNTS) await crowd.run(onDay(0));
  };
  const killed = await withKills(crowd, 400, () => Promise.all(Array.from({ length: HOSTS }, keepCounting)));
  const { events } = await box.json(['preview'], onDay(0));
  const counted = events.find(({ event }) => event === 'usage_summary').properties.counts.built.total;
  const isFirstRun = ({ event }) => event === 'release_first_run';
  const early = server.requests.filter((request) => !request.events.every(isFirstRun)).length;

  const brief = await createCrowd(box, { events: 20, pauseMs: 5 });
  await withKills(brief, 300, async () => {
    for (let jump = 0, day = 0; jump < JUMPS; jump++, day += pick([-3, -1, 1, 1, 2, 4])) {
      // Two clocks at once, as when one is set while hosts run.
      await Promise.all(Array.from({ length: 6 }, () => brief.run(onDay(day + pick([0, 0, 1])))));
    }
  });
  server.answer = () => 200;
  while ((await box.status()).queued > 0) await box.run('await telemetry.flush();').then(() => sleep(500));
  server.close();

  // What is sent again on another day is dated to that day, so each gets its own time back.
  const arrived = server.requests
    .flatMap((request) => request.events)
    .map(
      ({ timestamp, properties: { period_start, 'askfirst.captured_at': capturedAt, ...properties }, ...event }) => ({
        ...event,
        timestamp: period_start ?? capturedAt ?? timestamp,
        properties,
      }),
    );
  const firstRuns = new Set(arrived.filter(isFirstRun).map((event) => JSON.stringify(event)));
  const sent = arrived.filter((event) => !isFirstRun(event));
  const periods = new Map();
  for (const event of sent)
    periods.set(event.timestamp, (periods.get(event.timestamp) ?? new Set()).add(JSON.stringify(event)));
  return {
    figures: {
      [`hosts, ${HOSTS} at a time`]: crowd.started,
      'hosts killed': killed,
      'counts reported queued': crowd.queued.size,
      'counts on disk': counted,
      'jumps of the clock': JUMPS,
      'periods sent': periods.size,
      'sent again, unchanged': sent.length - periods.size,
    },
    faults: {
      'counts lost': Math.max(0, crowd.queued.size - counted),
      // A host can be killed between counting and reporting it, once.
      'counts added twice': Math.max(0, counted - crowd.queued.size - killed),
      'requests before a period ended': early,
      'periods with two summaries': [...periods.values()].filter((set) => set.size > 1).length,
      'first runs beyond the one of the release': Math.max(0, firstRuns.size - 1),
      'events that were no summary': sent.filter(({ event }) => event !== 'usage_summary').length,
      'runs that sent no summary at all': Number(periods.size === 0),
      'unstored, or hosts that crashed': crowd.unstored + crowd.crashed + brief.unstored + brief.crashed,
    },
  };
}
