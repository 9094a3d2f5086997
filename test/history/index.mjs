// The history test: makes up histories of one machine, and checks the promises after every step.
import path from 'node:path';
import { buildProgram } from '../support/program.mjs';

const here = import.meta.dirname;

const madeUpKeyboard = {
  name: 'keyboard',
  setup: (builder) => builder.onResolve({ filter: /keyboard\.js$/ }, () => ({ path: path.join(here, 'keyboard.mjs') })),
};

/** Builds the test from the source, in `folder`. Gives a function that plays `count` histories from `seed`. */
export function buildHistoryTest(folder) {
  return buildProgram(path.join(here, 'program.mjs'), path.join(folder, 'history.mjs'), [madeUpKeyboard]);
}
