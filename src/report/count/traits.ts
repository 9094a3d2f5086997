// What a run had that may explain a regression: its flags, its system, and how it failed.
import { WHERE } from '../../declaration/spec.js';
import type { Received } from '../read/events.js';
import { asText, listIn, numberIn } from '../read/values.js';
import type { Schema } from '../schema.js';
import { crashSiteOf, mayShow, RARE, type Treatment, treatmentOf } from './labels.js';
import type { Room } from './room.js';
import type { Counted } from './summary.js';
import { copyOf } from './table.js';

const LISTS = ['flags', 'flag_values'];
const OF_CONTEXT = ['os', 'arch', 'runtime', 'runtime_major'];
/** The fields that only a failure has. */
export const OF_FAILURES: readonly string[] = ['error_code', WHERE];
/** The fields that a clue can come from, in the order in which clues are given. */
export const CLUE_FIELDS: readonly string[] = [...LISTS, ...OF_CONTEXT, 'agent', ...OF_FAILURES];

const MAX_TRAITS = 5000;
const MAX_PROFILES = 100_000;
const MAX_MEMBERS = 64;

/** A value of a field. Without a `value`, all that it says is that the field was not withheld. */
export interface Trait {
  readonly number: number;
  readonly field: string;
  readonly value: string | undefined;
}

interface Field {
  readonly name: string;
  readonly treatment: Treatment;
  readonly blank: Trait;
  readonly traits: Map<string, Trait>;
}

/** Numbers each set of traits that runs had. Such a profile is all that is kept of them. */
export class Profiles {
  /** The first stands for those that there was no room for. */
  readonly all: (readonly Trait[])[] = [[]];
  private readonly numbers = new Map<string, number>();
  private readonly fields: readonly Field[];
  private readonly room: Room;
  private traits = 0;

  constructor(room: Room, declared: Schema | undefined) {
    this.room = room;
    this.fields = CLUE_FIELDS.flatMap((name) => {
      const event = OF_FAILURES.includes(name) ? 'command_failed' : 'command_executed';
      const treatment = OF_CONTEXT.includes(name) ? 'label' : treatmentOf(event, name, declared);
      const blank = { number: this.traits++, field: name, value: undefined };
      return treatment === 'hidden' ? [] : { name, treatment, blank, traits: new Map() };
    });
  }

  ofEvent({ properties, isUntyped }: Received): number {
    const traits: Trait[] = [];
    for (const field of this.fields) {
      const isList = LISTS.includes(field.name);
      // A table has no cell for an empty list.
      const given = properties[field.name] ?? (isList && isUntyped ? [] : undefined);
      if (given === undefined) continue;
      const value = (typeof given === 'string' && listIn(given)) || given;
      if (!Array.isArray(value)) traits.push(this.traitOf(field, value));
      else if (!isList) traits.push(this.traitOf(field, crashSiteOf(value, 'stack')));
      else traits.push(field.blank, ...new Set(value.slice(0, MAX_MEMBERS).map((each) => this.traitOf(field, each))));
    }
    return this.numberOf(traits);
  }

  /** What all runs under one key of a summary had. A list that is withheld cannot be told from an empty one there. */
  ofSummary({ properties }: Received, { values }: Counted): number {
    const traits = this.fields.flatMap((field) => {
      const { name, blank } = field;
      if (OF_CONTEXT.includes(name)) return properties[name] === undefined ? [] : this.traitOf(field, properties[name]);
      return LISTS.includes(name) || name === WHERE || values.some((each) => each.field === name) ? blank : [];
    });
    return this.numberOf(traits);
  }

  /** What some of those runs had; `undefined` if that can be no clue. */
  ofPart(name: string, value: string): number | undefined {
    const field = OF_CONTEXT.includes(name) ? undefined : this.fields.find((each) => each.name === name);
    const trait = field && this.traitOf(field, value);
    return trait?.value === undefined ? undefined : this.numberOf([trait]);
  }

  private traitOf({ name, treatment, blank, traits }: Field, given: unknown): Trait {
    const value = asText((name === 'runtime_major' && numberIn(given)) || given) ?? 'other';
    const known = traits.get(value);
    if (known) return known;
    const isNamed = value !== 'other' && value !== RARE && mayShow(value, name === WHERE ? 'stack' : treatment);
    if (!isNamed || !this.room.admits(`trait ${name}`, value, traits.size, MAX_TRAITS)) return blank;
    const trait = { number: this.traits++, field: name, value: copyOf(value) };
    traits.set(trait.value, trait);
    return trait;
  }

  private numberOf(traits: readonly Trait[]): number {
    const key = traits.map(({ number }) => number).join();
    const known = this.numbers.get(key);
    if (known || !this.room.admits('profile', key, this.all.length, MAX_PROFILES)) return known ?? 0;
    this.numbers.set(key, this.all.length);
    return this.all.push(traits) - 1;
  }
}
