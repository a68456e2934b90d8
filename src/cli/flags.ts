import { Errors, Flags, type Interfaces } from '@oclif/core';
import type * as z from 'zod';
import { DevnetError } from '../errors.js';
import { redactKeys } from '../support/words.js';

// Only zod's types are imported here, so that `status` does not load zod.
type Shape = Record<string, z.ZodType>;
type AnyFlag = Interfaces.FlagInput[string];

const PAIR_EXAMPLES: Record<string, string> = { substitute: 'aleo1…=0', rename: 'token.aleo=token_v2.aleo' };

export const storageFlag = {
  storage: Flags.string({
    char: 's',
    helpValue: 'DIR',
    summary: 'The folder that holds .devnet/ (default: the nearest, or this one)',
  }),
};

export const locationFlags = {
  name: Flags.string({ helpValue: 'NAME', summary: 'Which network (default: default)' }),
  ...storageFlag,
};

const decimal = Flags.custom<number>({
  async parse(text) {
    if (/^\d*\.?\d+$/.test(text)) return Number(text);
    throw new Errors.CLIError(`Expected a number such as 10 or 0.5, and got "${text}"`);
  },
});

/** The flags of these lists are named in the singular. */
const ONE_TO_A_FLAG = ['allowOrigins', 'forkPrograms'];

function flagName(option: string): string {
  const name = ONE_TO_A_FLAG.includes(option) ? option.slice(0, -1) : option;
  return name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

const valueOf = (option: z.ZodType): z.ZodType =>
  option.type === 'optional' ? (option as z.ZodOptional<z.ZodType>).unwrap() : option;

function flagOf(option: z.ZodType, extras: object = {}): AnyFlag {
  const value = valueOf(option);
  const { description: summary, placeholder } = option.meta() ?? {};
  const helpValue = (placeholder ?? (value.type === 'number' ? 'N' : undefined)) as string | undefined;
  if (value.type === 'boolean') return Flags.boolean({ summary, ...extras });
  const given = { summary, helpValue, ...(value === option && { required: true }), ...extras };
  if (value.type === 'number') return (value as z.ZodNumber).isInt ? Flags.integer(given) : decimal(given);
  if (value.type === 'enum') return Flags.string({ options: (value as z.ZodEnum).options.map(String), ...given });
  const isRepeatable = value.type === 'array' || value.type === 'record';
  return isRepeatable ? Flags.string({ multiple: true, multipleNonGreedy: true, ...given }) : Flags.string(given);
}

/** A flag for each option that has a description. `extras` adds what only oclif knows, such as a short name. */
export function flagsOf<Options extends Shape>(
  options: Options,
  extras: { [Name in keyof Options]?: object } = {},
): Record<string, AnyFlag> {
  const described = Object.entries(options).filter(([, option]) => option.description);
  return Object.fromEntries(described.map(([name, option]) => [flagName(name), flagOf(option, extras[name])]));
}

function pairIn(name: string, text: string): string[] {
  if (/^[^=]+=[^=]+$/.test(text)) return text.split('=');
  throw new DevnetError('USAGE', `--${name} ${redactKeys(text)} is not of the form OLD=NEW`, [
    `write, for example, --${name} ${PAIR_EXAMPLES[name]}`,
  ]);
}

/** The options that parsed flags stand for. */
export function optionsOf<Options extends Shape>(
  options: Options,
  flags: Record<string, unknown>,
): { [Name in keyof Options]: z.output<Options[Name]> } {
  const given = Object.entries(options).flatMap(([name, option]) => {
    const value = option.description ? flags[flagName(name)] : undefined;
    if (value === undefined) return [];
    if (valueOf(option).type !== 'record') return [[name, value]];
    return [[name, Object.fromEntries((value as string[]).map((text) => pairIn(name, text)))]];
  });
  return Object.fromEntries(given) as never;
}
