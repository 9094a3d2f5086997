/** One command of the `askfirst` program. `run` resolves to the exit code. */
export interface Tool {
  readonly usage: string;
  readonly summary: string;
  readonly help: string;
  run(args: string[]): Promise<number>;
}

/** An expected error that ends the `askfirst` command with a message and the given exit code. */
export class CliError extends Error {
  readonly exitCode: number;

  constructor(message: string, exitCode: number) {
    super(message);
    this.exitCode = exitCode;
  }
}
