// A small host in a home folder of its own, for the benchmark and the soak.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { sendersUnder } from './senders.mjs';

/** The values of a typical event, and the call that captures it, as source text. */
export const VALUES = `{ target: 'web', cached: false, files: 212, took: 1840 }`;
export const CAPTURE = `telemetry.capture('build_finished', ${VALUES})`;

/** The start of a host's source: the import and the declaration. */
export const declaration = (url, options = '') => `import { createTelemetry, field, posthog } from 'askfirst';
const telemetry = createTelemetry({
  name: 'acme', version: '1.4.0', destination: posthog({ key: 'phc_local', host: '${url}' }),
  events: { build_finished: { purpose: 'Find which targets need to get faster', fields: {
    target: field.oneOf(['web', 'node']), cached: field.boolean(), files: field.count(), took: field.duration(),
    serial: field.integer({ min: 0, max: 1e9 }),
  } } },
  ${options}
});
`;

/** A new home folder in `project`, with ways to run programs in it. They get no variable but PATH and HOME. */
export function newHome(project) {
  const home = fs.mkdtempSync(path.join(project, 'home-'));
  const state = path.join(home, '.config/acme-telemetry');
  let scripts = 0;
  const place = {
    home,
    state,
    data: path.join(state, 'askfirst-data'),
    script(source) {
      const file = path.join(home, `script-${++scripts}.mjs`);
      fs.writeFileSync(file, source);
      return file;
    },
    start: (args, { env, command = process.execPath } = {}) =>
      spawn(command, args, {
        cwd: home,
        env: { PATH: process.env.PATH, HOME: home, ...env },
        stdio: ['ignore', 'pipe', 'inherit'],
      }),
    /** Runs a program that must succeed. `ms` is the time until its output closed. */
    async run(args, options) {
      const start = performance.now();
      const child = place.start(args, options);
      const [stdout, [code]] = await Promise.all([text(child.stdout), once(child, 'close')]);
      if (code !== 0) throw new Error(`${args.join(' ')} exited with ${code}`);
      return { ms: performance.now() - start, stdout: stdout.trim() };
    },
    /** Calls a method of the host's telemetry without starting a sender, and gives its result. */
    async call(url, method) {
      const source = `${declaration(url, `delivery: 'manual'`)}console.log(JSON.stringify(await telemetry.${method}()));`;
      return JSON.parse((await place.run([place.script(source)])).stdout);
    },
    senders: () => sendersUnder(home),
  };
  return place;
}
