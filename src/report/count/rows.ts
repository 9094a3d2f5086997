/** A growing table of numbers. An array of objects would take five times the memory. */
export class Rows<Name extends string> {
  length = 0;
  private readonly names: readonly Name[];
  private numbers = new Float32Array(1024);

  constructor(names: readonly Name[]) {
    this.names = names;
  }

  /** Adds `amounts` to a row, which is an existing one or the next. */
  add(row: number, amounts: Partial<Record<Name, number>>): void {
    const start = row * this.names.length;
    if (start + this.names.length > this.numbers.length) {
      const larger = new Float32Array(this.numbers.length * 2);
      larger.set(this.numbers);
      this.numbers = larger;
    }
    this.length = Math.max(this.length, row + 1);
    let at = start;
    for (const name of this.names) {
      this.numbers[at] = (this.numbers[at] ?? 0) + (amounts[name] ?? 0);
      at++;
    }
  }

  *[Symbol.iterator](): Generator<Record<Name, number>> {
    for (let at = 0; at < this.length * this.names.length; ) {
      const row = {} as Record<Name, number>;
      for (const name of this.names) row[name] = this.numbers[at++] ?? 0;
      yield row;
    }
  }
}
