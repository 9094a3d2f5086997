// Does JOB for each of PLANS, and prints the results as JSON. A plan has the parameters of `toolOf`, and of
// `peopleOf` or `peopleWho`.
import '../support/many-runs.mjs';
import { toDeclarationJson } from '../../src/declaration/json.js';
import { settingsFor } from './client.mjs';
import { tryFaults } from './faults.mjs';
import { tryLinking } from './linking.mjs';
import { judge } from './oracle/index.mjs';
import { peopleOf, peopleWho } from './people.mjs';
import { attack } from './plants.mjs';
import { toolOf } from './tool.mjs';
import { MIN_INSTALLS, play, reportOn, storedBy } from './world.mjs';

// `telemetry on` prints its notice.
const print = process.stdout.write.bind(process.stdout);
process.stdout.write = () => true;

/** A job that takes the tool of a plan, and its people once they have been played. */
const afterPlay = (job) => async (plan) => {
  const tool = toolOf(plan);
  const people = (plan.groups ? peopleWho : peopleOf)(tool, plan);
  await play(tool, people, plan.seed);
  return job(tool, people);
};

const JOBS = {
  judge: afterPlay((tool, people) => judge(tool, people, reportOn(tool, people), MIN_INSTALLS)),
  /** The JSON and the page, to look into a failure. */
  report: afterPlay(reportOn),
  /** The input of `askfirst report`. */
  export: afterPlay((tool, people) => ({
    events: storedBy(people),
    declaration: toDeclarationJson(settingsFor(tool)),
  })),
  tryFaults,
  attack,
  tryLinking,
};

const [job, plans] = process.argv.slice(2);
const results = [];
for (const plan of JSON.parse(plans)) results.push({ plan, ...(await JOBS[job](plan)) });
print(JSON.stringify(results));
