// What the entry file loads late. For a user who said no, none of it is loaded at all.

export const loadActive = () => require('./active.js') as typeof import('./active.js');
export const loadPrompt = () => require('./terminal/prompt.js') as typeof import('./terminal/prompt.js');
export const loadCommand = () => require('./terminal/command.js') as typeof import('./terminal/command.js');
export const loadSubcommand = () => require('./arguments/subcommand.js') as typeof import('./arguments/subcommand.js');
