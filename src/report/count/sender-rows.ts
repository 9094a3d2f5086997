/** A search goes back no further than this, so that no sender can slow the count down. A key then gets a second row. */
const MAX_SEARCH = 256;

function withRoom<Numbers extends Int32Array | Float32Array>(numbers: Numbers, length: number): Numbers {
  if (length <= numbers.length) return numbers;
  const larger = new (numbers.constructor as new (length: number) => Numbers)(Math.ceil(length * 1.5));
  larger.set(numbers);
  return larger;
}

/** For each sender, a row of sums under each of its keys. Maps of objects would take far more memory. */
export class SenderRows {
  /** Rows are numbered from 1, and each sender's form a list from the newest back. */
  private newest = new Int32Array(0);
  private previous = new Int32Array(0);
  private keys = new Int32Array(0);
  private sums = new Float32Array(0);
  private readonly width: number;
  private rows = 0;

  /** `width` is the number of sums in a row. */
  constructor(width: number) {
    this.width = width;
  }

  /** Adds to the sender's row under `key`, which fits 31 bits. True if that row is new. */
  add(sender: number, key: number, amounts: readonly number[] = []): boolean {
    const found = this.find(sender, key);
    const start = (found || this.newRow(sender, key)) * this.width;
    for (let at = 0; at < amounts.length; at++)
      this.sums[start + at] = (this.sums[start + at] ?? 0) + (amounts[at] ?? 0);
    return !found;
  }

  /** Calls `visit` for every row, sender by sender. */
  forEach(visit: (sender: number, key: number, sums: number[]) => void): void {
    for (let sender = 0; sender < this.newest.length; sender++) {
      for (let row = this.newest[sender]; row; row = this.previous[row]) {
        const sums = [];
        for (let at = 0; at < this.width; at++) sums.push(this.sums[row * this.width + at] ?? 0);
        visit(sender, this.keys[row] ?? 0, sums);
      }
    }
  }

  private find(sender: number, key: number): number {
    let row = this.newest[sender];
    for (let steps = 0; row && steps < MAX_SEARCH; steps++) {
      if (this.keys[row] === key) return row;
      row = this.previous[row];
    }
    return 0;
  }

  private newRow(sender: number, key: number): number {
    const row = ++this.rows;
    this.newest = withRoom(this.newest, sender + 1);
    this.previous = withRoom(this.previous, row + 1);
    this.keys = withRoom(this.keys, row + 1);
    this.sums = withRoom(this.sums, (row + 1) * this.width);
    this.previous[row] = this.newest[sender] ?? 0;
    this.keys[row] = key;
    this.newest[sender] = row;
    return row;
  }
}
