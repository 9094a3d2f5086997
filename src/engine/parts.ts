import fs from 'node:fs';
import { createGate, type Gate } from '../consent/gate.js';
import { isCi } from '../environment/ci.js';
import { attempt } from '../platform/attempt.js';
import type { Courier } from '../sender/delivery.js';
import { createStore, type Store } from '../store/folder.js';
import { type Composer, createComposer } from './composer.js';
import type { Settings } from './settings.js';
import type { World } from './world.js';

/** The parts that the engine is made of. The last two are made on first use. */
export interface Parts {
  readonly settings: Settings;
  readonly world: World;
  readonly store: Store;
  readonly gate: Gate;
  composer(): Composer;
  courier(): Courier;
}

/** The seal of the identity under which events may be sent now, if any may. Creates no identity. */
export function currentSeal({ gate, world }: Pick<Parts, 'gate' | 'world'>): string | undefined {
  return !world.dryRun && gate.pass() ? attempt(gate.storedSeal) : undefined;
}

/** Joins the gate, composer and courier to one world. Nothing is read until it is needed. */
export function partsOf(settings: Settings, world: World): Parts {
  const { route, prefix, rotateDays, options } = settings;
  const { env, now, uuid, cwd, markerFiles } = world;
  const store = createStore(world.files);
  const gate = createGate({
    store,
    env,
    prefix,
    rotateDays,
    now,
    uuid,
    cwd,
    destination: route.live ? route.origin : undefined,
    ciAllowed: options.ci === 'allow',
    isCi: () => isCi(env),
    markerFile: () => markerFiles().find((file) => fs.existsSync(file)),
  });
  let composer: Composer | undefined;
  let courier: Courier | undefined;
  return {
    settings,
    world,
    store,
    gate,
    composer() {
      composer ??= createComposer(settings, world);
      return composer;
    },
    courier() {
      const seal = (): string | undefined => currentSeal({ gate, world });
      courier ??= world.courier({ store, route, mode: options.delivery ?? 'auto', seal, markerFiles });
      return courier;
    },
  };
}
