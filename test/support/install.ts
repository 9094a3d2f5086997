import { installPacked, removeProject } from './packed.mjs';

/** Real processes in the tests use the packed package, from a folder outside the checkout. */
export default function setup({ provide }) {
  const project = installPacked([
    'commander',
    'commander8',
    'commander9',
    'yargs',
    'cac',
    'citty',
    '@oclif',
    '@clack',
    '@modelcontextprotocol',
  ]);
  provide('project', project);
  return () => removeProject(project);
}
