import { switchOf } from '../consent/machine.js';
import type { DecidedBy } from '../consent/record.js';
import { accept, decline } from '../consent/transitions.js';
import { installMethodOf, launchSourceOf } from '../environment/provenance.js';
import { attempt, failure } from '../platform/attempt.js';
import { toMinute } from '../platform/time.js';
import { decide, purge } from '../store/decide.js';
import type { ConsentOptions } from './options.js';
import type { Parts } from './parts.js';
import type { Submit } from './pipeline.js';
import { declaredScope } from './settings.js';

/** The user's choices, carried out. Each rejects with a coded error if it could not be. */
export interface Controls {
  enable(by: DecidedBy): Promise<void>;
  disable(by: DecidedBy): Promise<void>;
  purge(): Promise<void>;
  /** Takes what the host says about how it was installed and launched. */
  hint(options: ConsentOptions): void;
  provenance(): { install_method: string; launch_source: string };
}

/** Creates the controls. `onChange` is called after each choice. */
export function createControls(
  { settings, world, store, gate }: Parts,
  submit: Submit,
  onChange: () => void,
): Controls {
  const { route } = settings;
  let hints: ConsentOptions = { installMethod: settings.options.installMethod };

  function provenance(): ReturnType<Controls['provenance']> {
    return {
      install_method: String(hints.installMethod ?? installMethodOf(world.script(), world.env)),
      launch_source: String(hints.launchSource ?? launchSourceOf(world.env, world.environment().env_markers.has_tty)),
    };
  }

  return {
    provenance,
    hint({ installMethod = hints.installMethod, launchSource = hints.launchSource }) {
      hints = { installMethod, launchSource };
    },
    async enable(by) {
      if (!route.live) throw failure('NO_DESTINATION');
      const collecting = !world.dryRun && !switchOf(gate.standing().switches);
      let first = false;
      await decide(store, (before) => {
        const { record, erase } = accept(before, route.origin, declaredScope(settings), by, toMinute(world.now()));
        first = !before.greeted;
        return { record: collecting ? { ...record, greeted: true } : record, erase };
      });
      gate.veto(false);
      onChange();
      const agreed = collecting && gate.pass();
      if (agreed) attempt(() => gate.identity(agreed));
      if (first) submit('consent', 'first_run', provenance);
    },
    async disable(by) {
      // This process stops at once, and stays stopped if the no cannot be stored.
      gate.veto(true);
      onChange();
      await decide(store, (before) => decline(before, by, toMinute(world.now())));
      gate.veto(false);
      await purge(store);
    },
    async purge() {
      await purge(store);
      onChange();
    },
  };
}
