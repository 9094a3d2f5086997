function withRoom<Numbers extends Int32Array | Float32Array>(numbers: Numbers, length: number): Numbers {
  if (length <= numbers.length) return numbers;
  const larger = new (numbers.constructor as new (length: number) => Numbers)(Math.ceil(length * 1.5));
  larger.set(numbers);
  return larger;
}

/** For each sender, rows of a key and some amounts. Lists of objects would take far more memory. */
export class SenderRows {
  /** Rows are numbered from 1, and each sender's form a list from the newest back. */
  private newest = new Int32Array(0);
  private previous = new Int32Array(0);
  private keys = new Int32Array(0);
  private amounts = new Float32Array(0);
  private readonly width: number;
  private rows = 0;

  /** `width` is the number of amounts in a row. */
  constructor(width: number) {
    this.width = width;
  }

  /** `key` fits 31 bits. */
  add(sender: number, key: number, amounts: readonly number[] = []): void {
    const row = ++this.rows;
    this.newest = withRoom(this.newest, sender + 1);
    this.previous = withRoom(this.previous, row + 1);
    this.keys = withRoom(this.keys, row + 1);
    this.amounts = withRoom(this.amounts, (row + 1) * this.width);
    this.previous[row] = this.newest[sender] ?? 0;
    this.keys[row] = key;
    for (let at = 0; at < this.width; at++) this.amounts[row * this.width + at] = amounts[at] ?? 0;
    this.newest[sender] = row;
  }

  /** The key of the sender's newest row, if it has any. */
  lastKeyOf(sender: number): number | undefined {
    const row = this.newest[sender];
    return row ? this.keys[row] : undefined;
  }

  /** Calls `visit` for every row, sender by sender. */
  forEach(visit: (sender: number, key: number, row: number) => void): void {
    for (let sender = 0; sender < this.newest.length; sender++) {
      for (let row = this.newest[sender]; row; row = this.previous[row]) visit(sender, this.keys[row] ?? 0, row);
    }
  }

  amountOf(row: number, at: number): number {
    return this.amounts[row * this.width + at] ?? 0;
  }
}
