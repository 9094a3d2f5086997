// The one second, on clocks that are handed in.
import { afterEach, describe, expect, it, vi } from 'vitest';
import { createHeldOpen } from '../../src/sender/held-open.js';
import { createInline } from '../../src/sender/inline.js';
import { createStore, DATA } from '../../src/store/folder.js';
import { memoryFiles } from '../../src/testing/memory-files.js';

const host = vi.hoisted(() => ({ isExiting: false }));
vi.mock('../../src/platform/process-end.js', () => ({ isExiting: () => host.isExiting }));

afterEach(() => {
  vi.unstubAllGlobals();
  vi.restoreAllMocks();
});

describe.each([true, false])('a host with a thread, that ends by itself: %s', (ranOutOfWork) => {
  it.each([600, 100, Infinity])(
    'waits under 1 s in all for answers that take %d ms each, and leaves no thread at work',
    async (answerMs) => {
      const store = createStore(memoryFiles());
      store.makeFolder(DATA);
      store.append(`${DATA}/queue.jsonl`, 'an event');
      let clock = 0;
      let isWorking = false;
      let onExit: (end) => void;
      const thread = {
        queueKey: 'key',
        ask() {},
        waitFor(ms) {
          clock += Math.min(ms, answerMs);
          isWorking = ms < answerMs;
          return isWorking ? 'timed_out' : 'done';
        },
        stop(ms) {
          clock += ms;
          isWorking = false;
        },
      };
      host.isExiting = false;
      const deliverSoon = createInline({
        store,
        processEnd: {
          listenLast(listener) {
            onExit = listener;
            if (host.isExiting) listener({ ranOutOfWork });
          },
        },
        elapsed: () => clock,
        job: () => ({ queueKey: 'key' }),
        startThread: () => thread,
      });
      deliverSoon();
      await Promise.resolve();
      const workEnded = 5000;
      clock = workEnded;
      host.isExiting = true;
      onExit({ ranOutOfWork });
      for (let late = 0; late < 50; late++) deliverSoon();
      expect(clock - workEnded).toBeGreaterThan(800);
      expect(clock - workEnded).toBeLessThan(1000);
      expect(isWorking).toBe(false);
    },
  );
});

describe('a host without a thread', () => {
  /** A clock whose timers run as Node's do: for as long as a referenced one is left. */
  function eventLoop() {
    const timers = new Set<{ at: number; every?: number; holds: boolean; action(): void }>();
    let now = 0;
    const add = (repeats) => (action, ms) => {
      const timer = { action, at: now + Math.max(1, ms), every: repeats ? ms : undefined, holds: true };
      timers.add(timer);
      return Object.assign(timer, { unref: () => Object.assign(timer, { holds: false }) });
    };
    const remove = (timer) => timers.delete(timer);
    async function runOut() {
      while ([...timers].some(({ holds }) => holds) && now < 60_000) {
        const [next] = [...timers].sort((a, b) => a.at - b.at);
        now = next.at;
        if (next.every) next.at += next.every;
        else timers.delete(next);
        next.action();
        await new Promise(setImmediate);
      }
      return now;
    }
    vi.spyOn(process, 'uptime').mockImplementation(() => now / 1000);
    const fakes = { setTimeout: add(false), setInterval: add(true), clearTimeout: remove, clearInterval: remove };
    for (const [name, fake] of Object.entries(fakes)) vi.stubGlobal(name, fake);
    return runOut;
  }

  /** Delivery to a destination that answers after `ms`. */
  function deliveryTaking(ms) {
    const passes = { answered: 0, cutOff: 0 };
    const pass = ({ letGo }) =>
      new Promise((resolve) => {
        const end = (how) => resolve({ waitMs: 0, sent: passes[how]++ });
        const answer = setTimeout(() => end('answered'), ms);
        letGo.addEventListener('abort', () => clearTimeout(answer) && end('cutOff'));
      });
    return { passes, deliverSoon: createHeldOpen(() => ({ pass })) };
  }

  it.each([10, 300, 600, 50_000])('is held under 1 s by answers of %d ms, however many events follow', async (ms) => {
    const runOut = eventLoop();
    const { deliverSoon } = deliveryTaking(ms);
    deliverSoon();
    setInterval(deliverSoon, 10).unref();
    const life = await runOut();
    expect([life > Math.min(ms, 800), life < 1000]).toEqual([true, true]);
  });

  it('gets a new budget while it lives on by itself, and has no request cut off', async () => {
    const runOut = eventLoop();
    const { passes, deliverSoon } = deliveryTaking(300);
    const work = setInterval(deliverSoon, 10);
    setTimeout(() => clearInterval(work), 10_000);
    expect(await runOut()).toBeLessThan(11_000);
    expect([passes.answered > 25, passes.cutOff]).toEqual([true, 0]);
  });
});
