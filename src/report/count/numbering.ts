const SLOT = 3;

function scramble(hash: number): number {
  const mixed = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  return mixed ^ (mixed >>> 13);
}

/**
 * Assigns consecutive numbers from 0 to distinct strings. It stores only a 64-bit hash of each, because a `Set` takes
 * five times the memory.
 */
export class Numbering {
  size = 0;
  /**
   * An open-addressing hash table. Each slot is three integers: both halves of a hash, and the assigned number plus one
   * (0 means empty).
   */
  private slots = new Int32Array(1024 * SLOT);
  /** A random seed, so that an attacker cannot craft strings that all collide (hash flooding). */
  private readonly seed = (Math.random() * 2 ** 32) | 0;

  /** Returns the number assigned to `text`. A new string gets the next free number. */
  numberOf(text: string): number {
    let high = this.seed;
    let low = ~this.seed;
    for (let at = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      high = Math.imul(high ^ code, 0x9e3779b1);
      high ^= high >>> 15;
      low = Math.imul(low ^ code, 0x5bd1e995);
      low ^= low >>> 13;
    }
    return this.numberOfHash(high, low);
  }

  /** Returns the number assigned to a 64-bit hash, given as two 32-bit halves. A new hash gets the next free number. */
  numberOfHash(high: number, low: number): number {
    const slot = this.find(high, low);
    const known = this.slots[slot + 2];
    if (known) return known - 1;
    this.fill(slot, high, low, ++this.size);
    if (this.size * SLOT > this.slots.length * 0.7) this.grow();
    return this.size - 1;
  }

  private find(high: number, low: number): number {
    const { slots } = this;
    const mask = slots.length / SLOT - 1;
    for (let at = scramble(high) & mask; ; at = (at + 1) & mask) {
      const slot = at * SLOT;
      if (slots[slot + 2] === 0 || (slots[slot] === high && slots[slot + 1] === low)) return slot;
    }
  }

  private fill(slot: number, high: number, low: number, number: number): void {
    this.slots[slot] = high;
    this.slots[slot + 1] = low;
    this.slots[slot + 2] = number;
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Int32Array(old.length * 2);
    for (let slot = 0; slot < old.length; slot += SLOT) {
      const [high, low, number] = [old[slot] ?? 0, old[slot + 1] ?? 0, old[slot + 2]];
      if (number) this.fill(this.find(high, low), high, low, number);
    }
  }
}
