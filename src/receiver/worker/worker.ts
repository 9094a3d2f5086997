// The Cloudflare Worker's entry point. `askfirst worker` prepends `DECLARATIONS`, the telemetry schema of each release,
// to the built file.

import crypto from 'node:crypto';
import { fromDeclarationJson } from '../../declaration/json.js';
import { uuidIn } from '../../declaration/uuid.js';
import { retentionOf } from '../expiry.js';
import { receive, responseOf } from '../fetch.js';
import { LAG_IN_WORDS, lagTrouble } from '../lag.js';
import { type Answer, ERROR_RESPONSES } from '../protocol.js';
import type { Budget } from '../reception.js';
import { createReception } from '../reception.js';
import { releasesOf } from '../releases.js';
import { createRetention, type Retention } from './retention.js';
import { type Database, type EventStore, eventStoreIn } from './table.js';
import { warmUp } from './warm-up.js';

declare const DECLARATIONS: readonly unknown[];

interface Bindings {
  readonly DB: Database;
  readonly EXPORT_TOKEN?: string;
}

/** The work allowed per request on Cloudflare's free plan, which gives each request 10 ms of CPU time. */
const FREE_PLAN: Budget = { work: 6000, scanFactor: 3, perEvent: 150, perByte: 0.02, erasures: 20 };

const releases = releasesOf(DECLARATIONS.map(fromDeclarationJson));
const newest = releases[0]?.version ?? '';
const retentionDays = retentionOf(releases);
const reception = createReception(releases, FREE_PLAN);
if (releases[0]) warmUp(reception, releases[0]);

const json = (status: number, body: object): Answer => ({ status, body: JSON.stringify(body) });

/**
 * Checks the bearer token. It compares hashes in constant time, so that timing reveals neither the token nor its
 * length.
 */
function hasToken(request: Request, token: string): boolean {
  const digestOf = (text: string): Buffer => crypto.createHash('sha256').update(text).digest();
  return crypto.timingSafeEqual(digestOf(request.headers.get('authorization') ?? ''), digestOf(`Bearer ${token}`));
}

async function exportPage(request: Request, table: EventStore, token: string | undefined): Promise<Answer> {
  if (!token) return json(403, { message: 'The secret EXPORT_TOKEN is not set.' });
  if (!hasToken(request, token)) return json(401, { message: 'The token is missing or wrong.' });
  const after = new URL(request.url).searchParams.get('after') ?? '';
  if (after && !uuidIn(after)) return json(400, { message: '"after" takes the "next" of a page.' });
  const { events, next } = await table.page(after);
  return { status: 200, body: `{"events":[${events.join(',\n')}],"next":${JSON.stringify(next)}}\n` };
}

async function health(table: EventStore, retention: Retention): Promise<Answer> {
  const now = Date.now();
  const troubles = { ...(await retention.troubles(now)), ...lagTrouble(await table.readLag(newest), now) };
  return json(200, { ok: !Object.values(troubles).some(Boolean), ...troubles });
}

async function route(request: Request, { DB, EXPORT_TOKEN }: Bindings): Promise<Answer> {
  const table = eventStoreIn(DB);
  const retention = createRetention(table, retentionDays);
  const path = request.method === 'GET' || request.method === 'HEAD' ? new URL(request.url).pathname : undefined;
  if (path === '/health') return health(table, retention).catch(() => json(503, { ok: false, obstacle: 'DATABASE' }));
  if (path === '/export')
    return exportPage(request, table, EXPORT_TOKEN?.trim()).catch(() =>
      json(503, { message: 'The database does not answer.' }),
    );
  const answer = await receive(request, reception, { isInDoubt: retention.isInDoubt, store: table.store });
  if (answer === ERROR_RESPONSES.lagging) {
    console.warn(LAG_IN_WORDS);
    await table.writeLag(newest, Date.now()).catch(() => {});
  }
  return answer;
}

/** The Worker's handlers for HTTP requests and for the daily cron trigger. */
export default {
  fetch: async (request: Request, bindings: Bindings): Promise<Response> => responseOf(await route(request, bindings)),
  scheduled: (trigger: { readonly scheduledTime?: number }, { DB }: Bindings): Promise<void> =>
    createRetention(eventStoreIn(DB), retentionDays).expire(Number(trigger.scheduledTime ?? Date.now())),
};
