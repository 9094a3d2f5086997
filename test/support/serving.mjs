// A real `askfirst serve` in a sandbox, for the tests, the benchmark, the soak and the smoke test.
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';

export const DAY_MS = 86_400_000;

/** Resolves to the address that a started program says it listens on. */
export function addressOf(running) {
  return new Promise((resolve, reject) => {
    running.child.stdout.on('data', () => {
      const [, url] = /Listening on (\S+)\n/.exec(running.stdout) ?? [];
      if (url) resolve(url);
    });
    running.done.then(({ stderr }) => reject(new Error(`It did not start: ${stderr}`)));
  });
}

/** The name and text of each file. If the receiver renames or deletes one meanwhile, all are read anew. */
function filesIn(folder) {
  const names = fs.readdirSync(folder);
  try {
    return names.map((name) => [name, fs.readFileSync(path.join(folder, name), 'utf8')]);
  } catch (error) {
    if (error.code === 'ENOENT') return filesIn(folder);
    throw error;
  }
}

/** A clock for the programs that get `env`. `set` puts it so many days ahead, also while they run. */
export function createClock(box) {
  const file = box.write('days-ahead', '0');
  const source = `import fs from 'node:fs'; const { now } = Date; Date.now = () => now() + fs.readFileSync('${file}', 'utf8') * ${DAY_MS};`;
  return {
    env: { NODE_OPTIONS: `--import=${box.write('clock.mjs', source)}` },
    set: (days) => fs.renameSync(box.write('days-ahead.new', String(days)), file),
  };
}

/** Starts a receiver for the modules `declarations`. `before` is a command line to start it under. */
export async function startServe(box, declarations, { data, flags = [], port = 0, before = [], ...options } = {}) {
  const folder = data ?? path.join(box.root, 'events');
  const cli = path.join(box.root, '../node_modules/askfirst/dist/cli.js');
  const args = ['serve', ...declarations.flatMap((file) => ['--declaration', file]), '--data', folder];
  const [program, ...rest] = [...before, process.execPath, cli, ...args, `--port=${port}`, ...flags];
  const running = box.start(program, rest, options);
  const url = await addressOf(running);
  return Object.assign(running, {
    url,
    folder,
    post: (batch) => post(url, JSON.stringify({ batch })),
    health: async () => (await fetch(`${url}/health`)).json(),
    /** The names and contents of all its files. */
    everything: () => filesIn(folder).flat().join('\n'),
    /** The events that a report would read. A hidden file may be the copy of a day that is being rewritten. */
    stored: () =>
      filesIn(folder)
        .filter(([name]) => !name.startsWith('.'))
        .flatMap(([, text]) => text.match(/^\{"event".*\}\}$/gm) ?? [])
        .map((line) => JSON.parse(line)),
    kill(signal = 'SIGKILL') {
      running.child.kill(signal);
      return running.done;
    },
  });
}

/** Posts a body on a connection of its own, as a host does. Resolves to the status, or to 0 if there was no answer. */
export function post(url, body, { headers, agent = false } = {}) {
  return new Promise((resolve) => {
    const request = http.request(url, { method: 'POST', headers, agent }, (response) => {
      response.resume().on('close', () => resolve(response.statusCode));
    });
    request.on('error', () => resolve(0)).end(body);
  });
}

/** An event as a host would send it, `daysAgo`. */
export function eventOf(event, properties = {}, { daysAgo = 0, ...rest } = {}) {
  const time = Math.floor((Date.now() - daysAgo * DAY_MS) / 60_000) * 60_000;
  return {
    event,
    uuid: randomUUID(),
    timestamp: new Date(time).toISOString(),
    distinct_id: randomUUID(),
    properties,
    ...rest,
  };
}
