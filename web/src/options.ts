/** What is fixed when a server starts. */
export interface Options {
  /** Input channels, from 0 to 32. The default is 2. Their buses follow those of the outputs. */
  inputs?: number;
  /** Output channels, from 1 to 32. The default is 2. */
  outputs?: number;
  /** Samples a block: a power of two up to 128. The default, 64, is scsynth's and the quickest. */
  blockSize?: number;
  /** How many buffers there are, up to 65,536. The default is 1,024. */
  buffers?: number;
  /** MiB for synths and their delay lines, up to 512. The default is 16. Live, twice as much is set aside. */
  realTimeMemory?: number;
  /** MiB for compiled defs, up to 512. The default is 32. */
  defMemory?: number;
  /** Where unseeded random numbers start. By default each run differs. */
  seed?: number;
  /** Where `linac.wasm` is, if not beside this module. */
  wasmUrl?: string | URL;
}

export type Settings = Required<Omit<Options, "wasmUrl">> & { sampleRate: number };

export function within(name: string, value: number, least: number, most: number): number {
  if (!Number.isInteger(value) || value < least || value > most) {
    throw new RangeError(`${name} must be a whole number from ${least} to ${most}, not ${value}`);
  }
  return value;
}

export function settingsOf(options: Options, sampleRate: number): Settings {
  const blockSize = within("blockSize", options.blockSize ?? 64, 1, 128);
  if (128 % blockSize !== 0) throw new RangeError(`blockSize must be a power of two, not ${blockSize}`);
  within("sampleRate", Math.round(sampleRate), 1, 1e8);
  return {
    sampleRate,
    blockSize,
    inputs: within("inputs", options.inputs ?? 2, 0, 32),
    outputs: within("outputs", options.outputs ?? 2, 1, 32),
    buffers: within("buffers", options.buffers ?? 1024, 1, 2 ** 16),
    realTimeMemory: within("realTimeMemory", options.realTimeMemory ?? 16, 1, 512),
    defMemory: within("defMemory", options.defMemory ?? 32, 1, 512),
    seed: within("seed", options.seed ?? Math.floor(Math.random() * 2 ** 31), -(2 ** 31), 2 ** 31 - 1),
  };
}
