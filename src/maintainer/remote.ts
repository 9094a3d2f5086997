// Requests from the maintainer's commands to their receiver.

import { checkedUrl } from '../destinations/address.js';
import { codeOf } from '../platform/attempt.js';
import { parseObject } from '../platform/json.js';
import { Refusal } from './tool.js';

export const isUrl = (place: string): boolean => /^https?:\/\//i.test(place);

const TIMEOUT_MS = 30_000;

/** The address of a receiver. Throws unless a token or an ID can travel there safely. */
export function receiverAt(place: string): URL {
  try {
    return checkedUrl(place, "A receiver's address");
  } catch (error) {
    throw new Refusal(`${(error as Error).message.replace('askfirst: ', '')}.`, 2);
  }
}

/** Makes one request, and follows no redirect. `body` is the answer, if that is a JSON object. Throws if there is none. */
export async function askReceiver(
  url: URL,
  init: RequestInit,
): Promise<{ status: number; body?: Record<string, unknown>; bytes: number }> {
  try {
    const response = await fetch(url, { ...init, redirect: 'manual', signal: AbortSignal.timeout(TIMEOUT_MS) });
    const text = await response.text();
    return { status: response.status, body: parseObject(text), bytes: text.length };
  } catch (error) {
    // Only the code: a message can repeat a header.
    const { cause, name } = error as Error;
    throw new Refusal(`${url.origin} did not answer (${name === 'TimeoutError' ? 'ETIMEDOUT' : codeOf(cause)}).`, 4);
  }
}
