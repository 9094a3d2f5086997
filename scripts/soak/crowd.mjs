import { once } from 'node:events';
import readline from 'node:readline';
import { declaration } from '../host.mjs';

export const pick = (list) => list[Math.floor(Math.random() * list.length)];

/** Serial numbers that one host may use. */
const RANGE = 1000;

/**
 * Hosts that share one home folder. Each captures `events` numbered events, `pauseMs` apart on average, and
 * reports each that was queued. One in five delivers inline.
 */
export function createCrowd(place, url, { events, pauseMs }) {
  const script = place.script(`${declaration(url, 'delivery: process.argv[3]')}
    import fs from 'node:fs';
    for (let serial = Number(process.argv[2]), left = ${events}; left > 0; serial++, left--) {
      const { outcome } = telemetry.capture('build_finished', { serial });
      fs.writeSync(1, outcome + ' ' + serial + '\\n');
      await new Promise((resolve) => setTimeout(resolve, Math.random() * ${2 * pauseMs}));
    }`);
  const crowd = {
    started: 0,
    crashed: 0,
    unstored: 0,
    running: new Set(),
    queued: new Set(),
    /** The lowest serial number that no host has been given. */
    nextSerial: () => crowd.started * RANGE,
    /** Runs one more host to its end. */
    async run() {
      const child = place.start([script, crowd.nextSerial(), Math.random() < 0.2 ? 'inline' : 'background']);
      crowd.started++;
      crowd.running.add(child);
      readline.createInterface({ input: child.stdout }).on('line', (line) => {
        const [outcome, serial] = line.split(' ');
        if (outcome === 'queued') crowd.queued.add(Number(serial));
        else if (outcome !== 'inactive') crowd.unstored++;
      });
      const [code] = await once(child, 'close');
      if (code) crowd.crashed++;
      crowd.running.delete(child);
    },
  };
  return crowd;
}

/** The serial numbers and uuids in a request. */
export const serialsIn = ({ events }) =>
  events.flatMap(({ uuid, properties: { serial } }) => (serial === undefined ? [] : { serial, uuid }));
