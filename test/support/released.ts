import fs from 'node:fs';
import path from 'node:path';
import { root, unpack } from './packed.mjs';

/** Hosts that use the package as it was released at `commit` (its `npm pack`), in the same home folder as the sandbox's own. */
export function released(box, commit) {
  const folder = path.join(box.root, commit);
  unpack(path.join(root, `fixtures/askfirst-${commit}.tgz`), folder);
  function host(body, options?) {
    const source = box.host(body, options);
    fs.renameSync(source, path.join(folder, path.basename(source)));
    return path.join(folder, path.basename(source));
  }
  return {
    host,
    run: async (body, options?) => (await box.exec(host(body, options))).stdout.trim(),
    json: async (args, options?) =>
      JSON.parse((await box.exec(host('', options), ['telemetry', ...args, '--json'])).stdout),
    askfirst: (args) => box.exec(path.join(folder, 'node_modules/askfirst/dist/cli.js'), args),
  };
}
