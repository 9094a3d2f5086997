/** No sender is followed past this many values, so that none can slow the count down. */
const MAX_MIX = 4096;
const SURROGATES = { from: 0xd800, size: 0x800 };

/**
 * The values that each ID or summary reported. A value is one character and a mix is a string, which keeps a million
 * of them in the memory that a tenth as many sets would take.
 */
export class Mixes {
  /** By the number of the sender. */
  readonly all: string[] = [];
  /** The field of each mark, by its code point. Marks that the audit leaves out have none. */
  readonly fields: (string | undefined)[] = [];
  private readonly marks = new Map<string, string>();
  private current = '';
  private fresh: string[] = [];

  /** The mark of a value. */
  markOf(field: string, value: string, isAudited: boolean): string {
    const key = JSON.stringify([field, value]);
    const known = this.marks.get(key);
    if (known) return known;
    const { size } = this.marks;
    const code = size < SURROGATES.from ? size : size + SURROGATES.size;
    this.fields[code] = isAudited ? field : undefined;
    this.marks.set(key, String.fromCodePoint(code));
    return String.fromCodePoint(code);
  }

  /** Starts on a report of one sender. */
  open(sender: number): void {
    this.current = this.all[sender] ?? '';
    if (this.fresh.length > 0) this.fresh = [];
  }

  /** Notes a value, and tells whether it is missing from the sender's earlier reports. */
  note(mark: string): boolean {
    const isNew = this.current.length < MAX_MIX && !this.current.includes(mark);
    if (isNew) this.fresh.push(mark);
    return isNew;
  }

  /** Ends the report. */
  close(sender: number): void {
    if (this.fresh.length > 0) this.all[sender] = this.current + this.fresh.join('');
    else this.all[sender] ??= '';
  }
}
