import type { DecodedValue, ValueInput } from '../aleo/values/types.js';

declare global {
  /** `aleo-devnet types` adds programs here, by name without `.aleo`. Calls to any other program take any values. */
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type
  interface AleoPrograms {}
}

type Kind = 'functions' | 'views' | 'mappings';
type Takes<Input> = Record<string, { inputs: readonly Input[]; outputs: DecodedValue[] }>;
type Untyped = Record<'functions' | 'views', Takes<ValueInput>> & { mappings: Takes<ValueInput | null | undefined> };
type Named<Name> = Name extends keyof AleoPrograms ? AleoPrograms[Name] : Untyped;
type Program<Id> = Id extends `${infer Name}.aleo` ? Named<Name> : Named<Id>;
type Part<Holder, Key, Otherwise = never> = Key extends keyof Holder ? Holder[Key] : Otherwise;

/** Any string, for which an editor offers the declared programs. */
export type ProgramName = keyof AleoPrograms | (string & {});
export type NameIn<Id, Of extends Kind> = keyof Part<Program<Id>, Of> & string;
export type InputsOf<Id, Of extends Kind, Name> = Part<Part<Part<Program<Id>, Of>, Name>, 'inputs'>;
export type OutputsOf<Id, Of extends Kind, Name> = Part<Part<Part<Program<Id>, Of>, Name>, 'outputs'>;
export type KeyOf<Id, Name> = Part<InputsOf<Id, 'mappings', Name>, number>;
export type ValueOf<Id, Name> = Part<OutputsOf<Id, 'mappings', Name>, number>;

/** What may be given for a value that reads as `Value`. */
export type InputFor<Value> = DecodedValue extends Value
  ? ValueInput
  : Value extends number | bigint
    ? number | bigint | string
    : Value extends boolean
      ? boolean | string
      : Value extends string
        ? string | { readonly address: string }
        : | { readonly [Each in keyof Value]: InputFor<Value[Each]> }
          | (Value extends number[] ? Uint8Array : never)
          | string;

/** The inputs may be left out only if there need be none. */
export type Arguments<Inputs, Options> = [] extends Inputs
  ? [inputs?: Inputs, options?: Options]
  : [inputs: Inputs, options?: Options];

/** Only a storage variable has no key. */
export type KeyArguments<Key, Options> = null extends Key
  ? [key?: Key, options?: Options]
  : [key: Key, options?: Options];

/** What a read gives: text, unless it is told to decode. */
export type Read<Options, Decoded = DecodedValue, Text = string> = Options extends { decode: true } ? Decoded : Text;
