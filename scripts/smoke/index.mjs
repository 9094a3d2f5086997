// `npm run smoke [-- PART…]`: the packed package where the tests do not reach.
// It installs from the npm registry and from conda-forge.
import { installPacked, removeProject } from '../../test/support/packed.mjs';
import { init } from './init.mjs';
import { installers } from './installers.mjs';
import { oldNodes } from './old-nodes.mjs';
import { prompt } from './prompt.mjs';
import { proxy } from './proxy.mjs';
import { queries } from './queries.mjs';
import { runners } from './runners.mjs';
import { runtimes } from './runtimes.mjs';
import { runChecks } from './support.mjs';
import { bundleHost, system } from './system.mjs';
import { tools } from './tools.mjs';

const PARTS = {
  system: async (project) => system(project, await bundleHost(project)),
  runtimes,
  'old-nodes': oldNodes,
  prompt,
  installers,
  runners,
  tools,
  init,
  proxy,
  queries,
};
const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
if (!wanted.every((name) => name in PARTS)) throw new Error(`The parts are: ${Object.keys(PARTS).join(', ')}`);

const project = installPacked();
try {
  for (const name of wanted) {
    console.log(`\n${name}`);
    await runChecks(await PARTS[name](project));
  }
} finally {
  removeProject(project);
}
