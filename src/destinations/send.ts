import fs from 'node:fs';
import path from 'node:path';
import type { TelemetryEvent } from '../events/spec.js';
import { codeOf, failure } from '../platform/attempt.js';
import { makeFolders } from '../platform/disk.js';
import { linkedTo } from '../platform/signals.js';
import type { CustomDestination } from './destination.js';
import { type Limits, post } from './http.js';
import { type Verdict, verdictOf } from './reply.js';
import type { Route } from './route.js';
import { wireOf } from './wire.js';

const REQUEST_MS = 10_000;
const ACCEPTED: Verdict = { kind: 'accepted', refused: 0 };

function callCustom(target: CustomDestination, events: TelemetryEvent[], limits: Limits): Promise<unknown> {
  const { signal, unlink } = linkedTo(limits.signal, limits.letGo);
  return new Promise((resolve, reject) => {
    if (signal.aborted) throw failure('ETIMEDOUT');
    signal.addEventListener('abort', () => reject(failure('ETIMEDOUT')));
    // A copy, so that the history holds what we handed over.
    const call = async (): Promise<unknown> => target.send(structuredClone(events), { signal });
    call().then(resolve, () => reject(failure('DESTINATION_THREW')));
  }).finally(unlink);
}

async function sendBy(route: Route, events: TelemetryEvent[], limits: Limits): Promise<Verdict> {
  const wire = events.map((event) => wireOf(route, event));
  if (!limits.mayStart()) throw failure('WITHDRAWN');
  switch (route.kind) {
    case 'posthog': {
      const { posthogRequest } = await import('./posthog.js');
      const request = await posthogRequest(route.key, route.url, wire as TelemetryEvent[]);
      return verdictOf('posthog', await post(request, limits), Date.now());
    }
    case 'otlp': {
      const headers = { ...route.headers, 'content-type': 'application/json' };
      const body = Buffer.from(JSON.stringify({ resourceLogs: wire }));
      return verdictOf('otlp', await post({ url: route.url, headers, body }, limits), Date.now());
    }
    case 'file': {
      if (!fs.existsSync(path.dirname(route.path))) makeFolders(path.dirname(route.path));
      fs.appendFileSync(route.path, wire.map((event) => `${JSON.stringify(event)}\n`).join(''), { mode: 0o600 });
      return ACCEPTED;
    }
    case 'custom':
      await callCustom(route.target, events, limits);
      return ACCEPTED;
  }
}

/** The one way to a destination: one attempt at one batch. Never rejects. */
export async function send(route: Route, events: TelemetryEvent[], limits: Limits): Promise<Verdict> {
  const { signal, abort, unlink } = linkedTo(limits.signal);
  const timer = setTimeout(abort, REQUEST_MS).unref();
  try {
    return await sendBy(route, events, { ...limits, signal });
  } catch (error) {
    return { kind: 'retry', error: codeOf(error) };
  } finally {
    clearTimeout(timer);
    unlink();
  }
}
