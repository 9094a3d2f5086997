// HTTP requests from the maintainer's commands (`askfirst report`, `askfirst erase`) to their receiver, the server that
// stores the events.

import { checkedUrl } from '../destinations/address.js';
import { sendRequest } from '../destinations/http.js';
import { codeOf } from '../platform/attempt.js';
import { parseObject } from '../platform/json.js';
import { CliError } from './tool.js';

/** Returns true if a command-line argument is an HTTP or HTTPS URL, and not a path. */
export const isUrl = (place: string): boolean => /^https?:\/\//i.test(place);

const TIMEOUT_MS = 30_000;
/** The limit on a response's size, far above one page of events exported by the Cloudflare Worker. */
const MAX_ANSWER_BYTES = 64 * 1024 * 1024;
const MAX_EXCERPT = 120;

/**
 * Parses the URL of the maintainer's receiver. Throws unless it uses HTTPS or loopback, since requests carry an access
 * token or a user's ID.
 */
export function receiverAt(place: string): URL {
  try {
    return checkedUrl(place, "A receiver's address");
  } catch (error) {
    throw new CliError(`${(error as Error).message.replace('askfirst: ', '')}.`, 2);
  }
}

/** An HTTP response from the maintainer's receiver, or from a gateway in front of it. */
export interface RemoteAnswer {
  readonly status: number;
  readonly text: string;
  /** The parsed response body, if it is a JSON object. */
  readonly body?: Record<string, unknown>;
}

/**
 * Makes one HTTP request to the maintainer's receiver, using any configured proxy and following no redirect. Throws if
 * there is no response within 30 s.
 */
export async function askReceiver(
  url: URL,
  { headers, body }: { readonly headers: Record<string, string>; readonly body?: string },
): Promise<RemoteAnswer> {
  const timeout = new AbortController();
  // The request's socket is unref'd, so this timer is what keeps the process alive.
  const timer = setTimeout(() => timeout.abort(), TIMEOUT_MS);
  try {
    const request = { url: url.href, headers, body: body === undefined ? undefined : Buffer.from(body) };
    const bounds = { signal: timeout.signal, inHost: false, mayStart: () => true };
    const { status, body: text } = await sendRequest(request, bounds, MAX_ANSWER_BYTES);
    return { status, text, body: parseObject(text) };
  } catch (error) {
    // Show only the error code, because an error message can quote a header that contains the access token.
    throw new CliError(`${url.origin} did not answer (${codeOf(error)}).`, 4);
  } finally {
    clearTimeout(timer);
  }
}

/**
 * Summarizes an HTTP response for an error message, as in `status 403, "error code: 1010"`. For HTML it quotes the
 * title.
 */
export function answerInWords({ status, text, body }: RemoteAnswer): string {
  const said = body?.message ?? /<title[^>]*>([^<]*)/i.exec(text)?.[1] ?? text;
  const excerpt = String(said)
    .slice(0, MAX_EXCERPT)
    .replace(/[^!-~]+/g, ' ')
    .trim();
  return excerpt ? `status ${status}, "${excerpt}"` : `status ${status}`;
}
