// What `askfirst worker` writes, on the real runtime: workerd with D1, on loopback. It can reach no other address.
import fs from 'node:fs';
import path from 'node:path';
import { Miniflare } from 'miniflare';

/** Joined here, so that no secret scanner takes it for a real one. */
export const TOKEN = ['made', 'up', 'token', '7f3a'].join('-');

export const configIn = (folder) =>
  JSON.parse(fs.readFileSync(path.join(folder, 'wrangler.jsonc'), 'utf8').replace(/^\s*\/\/.*$/gm, ''));

/** Deploys the Worker in `folder`, by its own configuration. Its database outlives it, beside the folder. */
export async function deploy(folder, { token = TOKEN } = {}) {
  const { main, compatibility_date, compatibility_flags, d1_databases } = configIn(folder);
  const miniflare = new Miniflare({
    host: '127.0.0.1',
    port: 0,
    cf: false,
    telemetry: { enabled: false },
    outboundService: () => new Response('There is no network.', { status: 502 }),
    modulesRoot: folder,
    modules: [{ type: 'ESModule', path: path.join(folder, main) }],
    compatibilityDate: compatibility_date,
    compatibilityFlags: compatibility_flags,
    d1Databases: d1_databases.map(({ binding }) => binding),
    d1Persist: `${folder}-database`,
    bindings: token ? { EXPORT_TOKEN: token } : {},
    handleRuntimeStdio() {},
  });
  const url = (await miniflare.ready).origin;
  const database = await miniflare.getD1Database('DB');
  const page = (after = '', headers = { authorization: `Bearer ${TOKEN}` }) =>
    fetch(`${url}/export?after=${after}`, { headers });
  return {
    url,
    database,
    page,
    async stored() {
      const all = [];
      for (let next = ''; next !== null; ) {
        const body = await (await page(next)).json();
        all.push(...body.events);
        next = body.next;
      }
      return all;
    },
    health: async () => (await fetch(`${url}/health`)).json(),
    /** Runs the daily trigger as at `time`. */
    trigger: async (time) => (await miniflare.getWorker()).scheduled({ scheduledTime: new Date(time) }),
    close: () => miniflare.dispose(),
  };
}
