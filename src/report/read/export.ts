// Downloads events from a Cloudflare Worker's paginated `/export` route.

import { answerInWords, askReceiver, type RemoteAnswer, receiverAt } from '../../maintainer/remote.js';
import { CliError } from '../../maintainer/tool.js';
import { sleep } from '../../platform/time.js';

const TRIES = 3;

/** Advice for each HTTP error status. The pattern confirms that the message came from the Worker, not from a proxy. */
const ADVICE: Readonly<Record<number, readonly [message: RegExp, advice: string]>> = {
  401: [/^The token is/, "ASKFIRST_TOKEN must be the Worker's secret EXPORT_TOKEN."],
  403: [/EXPORT_TOKEN/, 'Set that secret of the Worker, and give the same as ASKFIRST_TOKEN.'],
  404: [/^/, 'Give the address of a Worker from askfirst worker. For askfirst serve, name its folder.'],
};

function adviceOn({ status, body }: RemoteAnswer): string {
  if (status >= 300 && status < 400) return 'No redirect is followed, so give the final address.';
  const [message, advice = ''] = ADVICE[status] ?? [];
  if (!message || message.test(String(body?.message))) return advice;
  return 'That is not what the Worker says, so look at what is in front of it, such as a firewall or a bot check.';
}

function token(): string {
  const given = process.env.ASKFIRST_TOKEN?.trim();
  if (!given) throw new CliError('To read from a Worker, set ASKFIRST_TOKEN to its secret EXPORT_TOKEN.', 2);
  if (!/^[ -~]+$/.test(given)) throw new CliError('ASKFIRST_TOKEN has characters that a header cannot hold.', 2);
  return given;
}

/**
 * Fetches one export page. Retries network errors, 5xx responses and truncated bodies, because a large export has
 * thousands of pages.
 */
async function pageAt(url: URL, headers: Record<string, string>): Promise<RemoteAnswer> {
  for (let tries = 1; tries < TRIES; tries++) {
    const answer = await askReceiver(url, { headers }).catch(() => undefined);
    if (answer && (answer.status === 200 ? answer.body : answer.status < 500)) return answer;
    await sleep(250 * tries);
  }
  return askReceiver(url, { headers });
}

/**
 * Yields all events of the Worker at the URL `place`, as JSON Lines. Throws if any page fails, so that a report never
 * silently misses data.
 */
export async function* exportOf(place: string, onRead: (bytes: number) => void): AsyncGenerator<Buffer> {
  const url = receiverAt(place);
  url.pathname = url.pathname.replace(/(\/export|\/v1\/logs)?\/*$/, '/export');
  url.search = '';
  const headers = { authorization: `Bearer ${token()}` };
  for (let after = ''; ; url.searchParams.set('after', after)) {
    const answer = await pageAt(url, headers);
    const { status, body, text } = answer;
    const { events, next } = body ?? {};
    const goesOn = typeof next === 'string' && next > after;
    if (status !== 200 || !Array.isArray(events) || !(goesOn || next === null)) {
      const fault = status === 200 ? 'something that is no page of events' : answerInWords(answer);
      throw new CliError(`${url.origin} answered with ${fault}, so there is no report. ${adviceOn(answer)}`.trim(), 4);
    }
    onRead(text.length);
    if (events.length > 0) yield Buffer.from(`${events.map((event) => JSON.stringify(event)).join('\n')}\n`);
    if (!goesOn) return;
    after = next;
  }
}
