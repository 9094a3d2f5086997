import fs from 'node:fs';

/** The ids of the detached senders that serve a state folder at or under `folder`. Linux only. */
export function sendersUnder(folder) {
  const serves = (pid) => {
    try {
      const isSender = fs.readFileSync(`/proc/${pid}/cmdline`, 'utf8').includes('askfirst-sender.cjs');
      return isSender && fs.readFileSync(`/proc/${pid}/environ`, 'utf8').includes(`"directory":"${folder}`);
    } catch {
      return false;
    }
  };
  return fs
    .readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name) && serves(name))
    .map(Number);
}
