// The entry point of `terminal.cjs`, which is loaded lazily for the consent prompt and the `telemetry` subcommands.
export { runCommand } from './command.js';
export { subcommandIn } from './find-subcommand.js';
export { withInvocation } from './invocation.js';
export { ask } from './prompt.js';
