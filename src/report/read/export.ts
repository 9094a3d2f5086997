// The events of a Worker, page by page.

import { askReceiver, receiverAt } from '../../maintainer/remote.js';
import { Refusal } from '../../maintainer/tool.js';
import { sleep } from '../../platform/time.js';

const TRIES = 3;

const ADVICE: Readonly<Record<number, string>> = {
  401: "ASKFIRST_TOKEN must be the Worker's secret EXPORT_TOKEN.",
  403: 'Set the secret EXPORT_TOKEN of the Worker, and give the same as ASKFIRST_TOKEN.',
  404: 'Give the address of a Worker from askfirst worker. For askfirst serve, name its folder.',
};

function token(): string {
  const given = process.env.ASKFIRST_TOKEN?.trim();
  if (!given) throw new Refusal('To read from a Worker, set ASKFIRST_TOKEN to its secret EXPORT_TOKEN.', 2);
  if (!/^[ -~]+$/.test(given)) throw new Refusal('ASKFIRST_TOKEN has characters that a header cannot hold.', 2);
  return given;
}

/** One page. What may pass is tried again, since a large export has thousands. */
async function pageAt(url: URL, headers: Record<string, string>): ReturnType<typeof askReceiver> {
  for (let tries = 1; tries < TRIES; tries++) {
    const answer = await askReceiver(url, { headers }).catch(() => undefined);
    if (answer && answer.status < 500) return answer;
    await sleep(250 * tries);
  }
  return askReceiver(url, { headers });
}

/** All events of the Worker at `place`, as JSON Lines. Throws if any page fails, so that no report is too small. */
export async function* exportOf(place: string, onRead: (bytes: number) => void): AsyncGenerator<Buffer> {
  const url = receiverAt(place);
  url.pathname = url.pathname.replace(/(\/export|\/v1\/logs)?\/*$/, '/export');
  url.search = '';
  const headers = { authorization: `Bearer ${token()}` };
  for (let after = ''; ; url.searchParams.set('after', after)) {
    const { status, body, bytes } = await pageAt(url, headers);
    const { events, next } = body ?? {};
    const goesOn = typeof next === 'string' && next > after;
    if (status !== 200 || !Array.isArray(events) || !(goesOn || next === null)) {
      const fault = status === 200 ? 'something that is no page of events' : `status ${status}`;
      const advice =
        status >= 300 && status < 400 ? 'No redirect is followed, so give the final address.' : ADVICE[status];
      throw new Refusal(`${url.origin} answered with ${fault}, so there is no report. ${advice ?? ''}`.trim(), 4);
    }
    onRead(bytes);
    if (events.length > 0) yield Buffer.from(`${events.map((event) => JSON.stringify(event)).join('\n')}\n`);
    if (!goesOn) return;
    after = next;
  }
}
