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

/** A value of a field. One without a `value` stands for `other`, and says only that the field was not withheld. */
export interface Trait {
  readonly number: number;
  readonly field: string;
  readonly value: string | undefined;
}

interface Field {
  readonly name: string;
  readonly treatment: Treatment;
  readonly isList: boolean;
  readonly blank: Trait;
  readonly traits: Map<string, Trait>;
}

/** A list of traits, and the lists that are longer by one. */
interface Profile {
  readonly number: number;
  readonly longer: Map<Trait, Profile>;
}

/** Numbers each list of traits that runs had. Such a profile is all that is kept of them. */
export class Profiles {
  /** The first is empty. It also stands for those that there was no room for. */
  readonly all: (readonly Trait[])[] = [[]];
  private readonly empty: Profile = { number: 0, longer: new Map() };
  private readonly fields: readonly Field[];
  private readonly room: Room;
  private traits = 0;

  constructor(room: Room, declared: Schema | undefined) {
    this.room = room;
    // The flags, which vary most, come last, so that profiles share their beginnings.
    this.fields = CLUE_FIELDS.toReversed().flatMap((name) => {
      const event = OF_FAILURES.includes(name) ? 'command_failed' : 'command_executed';
      const treatment = OF_CONTEXT.includes(name) ? 'label' : treatmentOf(event, name, declared);
      const blank = { number: this.traits++, field: name, value: undefined };
      return treatment === 'hidden'
        ? []
        : { name, treatment, isList: LISTS.includes(name), blank, traits: new Map([['other', blank]]) };
    });
  }

  ofEvent({ properties, isUntyped }: Received): number {
    let profile: Profile | undefined = this.empty;
    for (const field of this.fields) {
      // A table has no cell for an empty list.
      const given = properties[field.name] ?? (field.isList && isUntyped ? [] : undefined);
      if (given === undefined) continue;
      const value = (typeof given === 'string' && listIn(given)) || given;
      if (!Array.isArray(value)) profile = this.with(profile, field, value);
      else if (!field.isList) profile = this.with(profile, field, crashSiteOf(value, 'stack'));
      else for (const member of ['other', ...value.slice(0, MAX_MEMBERS)]) profile = this.with(profile, field, member);
    }
    return profile?.number ?? 0;
  }

  /** What all runs under one key of a summary had. A list that is withheld cannot be told from an empty one there. */
  ofSummary({ properties }: Received, { values }: Counted): number {
    let profile: Profile | undefined = this.empty;
    for (const field of this.fields) {
      const { name } = field;
      const isCounted = field.isList || name === WHERE || values.some((each) => each.field === name);
      const value = OF_CONTEXT.includes(name) ? properties[name] : isCounted ? 'other' : undefined;
      if (value !== undefined) profile = this.with(profile, field, value);
    }
    return profile?.number ?? 0;
  }

  /** What some of those runs had; `undefined` if that can be no clue. */
  ofPart(name: string, value: string): number | undefined {
    const field = OF_CONTEXT.includes(name) ? undefined : this.fields.find((each) => each.name === name);
    return field && this.traitOf(field, value) !== field.blank
      ? this.with(this.empty, field, value)?.number
      : undefined;
  }

  private traitOf({ name, treatment, blank, traits }: Field, given: unknown): Trait {
    const value = asText((name === 'runtime_major' && numberIn(given)) || given) ?? 'other';
    const known = traits.get(value);
    if (known) return known;
    const isNamed = value !== RARE && mayShow(value, name === WHERE ? 'stack' : treatment);
    if (!isNamed || !this.room.admits(`trait ${name}`, value, traits.size, MAX_TRAITS)) return blank;
    const trait = { number: this.traits++, field: name, value: copyOf(value) };
    traits.set(trait.value, trait);
    return trait;
  }

  /** `profile` with one value more, if there is room for it. */
  private with(profile: Profile | undefined, field: Field, value: unknown): Profile | undefined {
    if (!profile) return undefined;
    const trait = this.traitOf(field, value);
    const known = profile.longer.get(trait);
    if (known || !this.room.admits('profile', `${profile.number} ${trait.number}`, this.all.length, MAX_PROFILES))
      return known;
    const longer = { number: this.all.length, longer: new Map() };
    this.all.push([...new Set(this.all[profile.number]).add(trait)]);
    profile.longer.set(trait, longer);
    return longer;
  }
}
