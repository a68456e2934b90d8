import { kindOf, type Shape } from '../config/options-schema.js';
import type { Connection } from '../connection/connection.js';
import type { CallOptions } from '../connection/context.js';
import { throwIfAborted } from '../support/async.js';
import { assertOptions, wrongOption } from '../support/options.js';

/** Something that a user can do with a network. A method of `Devnet`, a command and a step all call it. */
export interface Operation<Options, Args extends unknown[], Result> {
  (network: Connection, options: (Options & CallOptions) | undefined, ...args: Args): Promise<Result>;
  /** The command's flags and the step's keys are made from these. */
  options: Shape<Options>;
}

/** Declares an operation. The compiler holds `shape` against the type of the options that `run` takes. */
export function operation<Options extends object, Args extends unknown[], Result>(
  shape: Shape<NoInfer<Options>>,
  run: (network: Connection, options: Options, ...args: Args) => Promise<Result>,
): Operation<Options, Args, Result> {
  const checked = async (network: Connection, options = {} as Options, ...args: Args): Promise<Result> => {
    assertOptions(options, Object.keys(shape));
    // Other values are checked where they are used, which gives each a message of its own.
    for (const [name, value] of Object.entries(options)) {
      const kind = value === undefined ? undefined : kindOf(Reflect.get(shape, name));
      if (kind === 'boolean' && typeof value !== 'boolean') throw wrongOption(name, 'a boolean', 'give true or false');
      if (kind === 'array' && value !== null && !Array.isArray(value))
        throw wrongOption(name, 'a list', 'put it in [ ]');
    }
    const call = network.forCall(options);
    throwIfAborted(call.control.signal);
    return run(call, options, ...args);
  };
  return Object.assign(checked, { options: shape });
}
