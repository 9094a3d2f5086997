import readline from 'node:readline';
import { createSandbox } from '../../test/support/box.mjs';
import { bundle } from '../../test/support/bundlers.mjs';

export const pick = (list) => list[Math.floor(Math.random() * list.length)];

/** Serial numbers that one host may use. */
const RANGE = 1000;
let nextSerial = 0;

export const EVENTS = `events: { built: { purpose: 'Time builds', fields: { serial: field.integer({ min: 0, max: 1e9 }) } } }`;

/** The home folder that a crowd shares, after a yes. */
export const createHome = (project, url, options = '') =>
  createSandbox(project, url, { options: `${EVENTS}, ${options}` }).agree();

/**
 * Hosts that share one home folder. Each captures `events` numbered events, `pauseMs` apart on average, and reports
 * each that was queued. By chance, half are bundled, half end by `process.exit`, and one in five delivers inline.
 */
export async function createCrowd(box, { events, pauseMs }) {
  const installed = box.write(
    `crowd-${events}.mjs`,
    `${box.declaration('delivery: args[1]')}
    import fs from 'node:fs';
    for (let serial = Number(args[0]), left = ${events}; left > 0; serial++, left--) {
      await new Promise((resolve) => setTimeout(resolve, Math.random() * ${2 * pauseMs}));
      const { outcome } = telemetry.capture('built', { serial });
      fs.writeSync(1, outcome + ' ' + serial + '\\n');
    }
    if (args[2] === 'exit') process.exit(0);`,
  );
  const bundled = await bundle('esbuild, ESM, minified', installed);
  const crowd = {
    started: 0,
    crashed: 0,
    unstored: 0,
    running: new Set(),
    queued: new Set(),
    /** Runs one more host to its end. */
    async run(options) {
      crowd.started++;
      nextSerial += RANGE;
      const args = [nextSerial, Math.random() < 0.2 ? 'inline' : 'background', pick(['exit', 'return'])];
      const host = pick([installed, bundled]);
      const { child, done } = box.start(host, args, options);
      crowd.running.add(child);
      readline.createInterface({ input: child.stdout }).on('line', (line) => {
        const [outcome, serial] = line.split(' ');
        if (outcome === 'queued') crowd.queued.add(Number(serial));
        else if (outcome !== 'inactive') crowd.unstored++;
      });
      const { code, signal, stderr } = await done;
      // The soak itself ends hosts by SIGKILL.
      if (code || stderr || (signal && signal !== 'SIGKILL')) {
        crowd.crashed++;
        const form = host === bundled ? 'bundled' : 'installed';
        console.error(`A host (${form}, ${args.slice(1).join(', ')}) ended with ${signal ?? code}:\n${stderr}`);
      }
      crowd.running.delete(child);
    },
  };
  return crowd;
}

/** The serial numbers and uuids in a request. */
export const serialsIn = ({ events }) =>
  events.flatMap(({ uuid, properties: { serial } }) => (serial === undefined ? [] : { serial, uuid }));
