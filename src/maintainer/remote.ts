// Requests from the maintainer's commands to their receiver.

import { checkedUrl } from '../destinations/address.js';
import { sendRequest } from '../destinations/http.js';
import { codeOf } from '../platform/attempt.js';
import { parseObject } from '../platform/json.js';
import { Refusal } from './tool.js';

export const isUrl = (place: string): boolean => /^https?:\/\//i.test(place);

const TIMEOUT_MS = 30_000;
/** Far above a page of the Worker's export. */
const MAX_ANSWER_BYTES = 64 * 1024 * 1024;
const MAX_EXCERPT = 120;

/** The address of a receiver. Throws unless a token or an ID can travel there safely. */
export function receiverAt(place: string): URL {
  try {
    return checkedUrl(place, "A receiver's address");
  } catch (error) {
    throw new Refusal(`${(error as Error).message.replace('askfirst: ', '')}.`, 2);
  }
}

/** What a receiver, or something in front of it, has answered. */
export interface RemoteAnswer {
  readonly status: number;
  readonly text: string;
  /** The text, if that is a JSON object. */
  readonly body?: Record<string, unknown>;
}

/** Makes one request as a host's sender would: through the proxy, and following no redirect. Throws if there is no answer. */
export async function askReceiver(
  url: URL,
  { headers, body }: { readonly headers: Record<string, string>; readonly body?: string },
): Promise<RemoteAnswer> {
  const timeout = new AbortController();
  // The request's socket does not hold the process open, so this timer must.
  const timer = setTimeout(() => timeout.abort(), TIMEOUT_MS);
  try {
    const request = { url: url.href, headers, body: body === undefined ? undefined : Buffer.from(body) };
    const bounds = { signal: timeout.signal, inHost: false, mayStart: () => true };
    const { status, body: text } = await sendRequest(request, bounds, MAX_ANSWER_BYTES);
    return { status, text, body: parseObject(text) };
  } catch (error) {
    // Only the code: a message can repeat a header.
    throw new Refusal(`${url.origin} did not answer (${codeOf(error)}).`, 4);
  } finally {
    clearTimeout(timer);
  }
}

/** An answer for a message, as in `status 403, "error code: 1010"`. Of a web page it gives the title. */
export function answerInWords({ status, text, body }: RemoteAnswer): string {
  const said = body?.message ?? /<title[^>]*>([^<]*)/i.exec(text)?.[1] ?? text;
  const excerpt = String(said)
    .slice(0, MAX_EXCERPT)
    .replace(/[^!-~]+/g, ' ')
    .trim();
  return excerpt ? `status ${status}, "${excerpt}"` : `status ${status}`;
}
