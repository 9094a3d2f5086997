// `terminal.cjs` in the package, which is loaded for the prompt or a subcommand.
export { runCommand } from './command.js';
export { subcommandIn } from './find-subcommand.js';
export { withInvocation } from './invocation.js';
export { ask } from './prompt.js';
