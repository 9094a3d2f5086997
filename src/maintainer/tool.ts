/** One command of the `askfirst` program. `run` resolves to the exit code. */
export interface Tool {
  readonly usage: string;
  readonly summary: string;
  readonly help: string;
  run(args: string[]): Promise<number>;
}

/** Ends the program with a message and an exit code. */
export class Refusal extends Error {
  readonly exitCode: number;

  constructor(message: string, exitCode: number) {
    super(message);
    this.exitCode = exitCode;
  }
}
