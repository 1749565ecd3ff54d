// One instance of the WebAssembly module. `crates/web/src/lib.rs` describes what it exports.

import type { Settings } from "./options.js";

/** As in `crates/web/src/host.rs`. */
export enum Topic {
  Reply,
  Post,
  Compile,
  Released,
  Image,
  Refusal,
  Preparation,
  Bundle,
  Panic,
}

/** As in `crates/web/src/server.rs`. */
export enum Role {
  Offline,
  Live,
  Compiler,
}

/** Something that the module has told. */
export interface Told {
  topic: Topic;
  client: number;
  bytes: Uint8Array<ArrayBuffer>;
}

interface Exports {
  memory: WebAssembly.Memory;
  inbox(len: number): number;
  boot(role: Role, ...options: number[]): number;
  channels(): number;
  send(client: number): void;
  process(seconds: number): void;
  work(): number;
  set_load(average: number, peak: number): void;
  compile(client: number): number;
  write_image(): void;
  install(address: number): void;
  take_back(address: number): void;
  reserve_sound(client: number, frames: number, channels: number, sampleRate: number): number;
  open_score(): void;
  render_block(): number;
  split_score(): void;
  describe_defs(): void;
  allocations(): number;
  has_vectors(): number;
}

const MIB = 2 ** 20;
export const OUT_OF_MEMORY = "there is not enough memory: the limit is 2 GiB";

export class Instance {
  readonly exports: Exports;
  /** What it has told, apart from releases. */
  told: Told[] = [];
  /** The addresses of def memory that it has released. */
  released: number[] = [];
  #channels: Float32Array[] = [];
  #settings?: Settings;

  constructor(module: WebAssembly.Module) {
    const tell = (topic: Topic, number: number, address: number, len: number) => {
      if (topic === Topic.Released) {
        this.released.push(number);
      } else {
        const bytes = new Uint8Array(this.exports.memory.buffer, address, len).slice();
        this.told.push({ topic, client: number, bytes });
      }
    };
    this.exports = new WebAssembly.Instance(module, { host: { tell } }).exports as unknown as Exports;
  }

  boot(role: Role, settings: Settings): this {
    const { sampleRate, blockSize, inputs, outputs, buffers, realTimeMemory, defMemory, seed } = settings;
    const sizes = [buffers, realTimeMemory * MIB, defMemory * MIB];
    if (!this.exports.boot(role, sampleRate, blockSize, inputs, outputs, ...sizes, seed)) {
      throw new Error(OUT_OF_MEMORY);
    }
    this.#settings = settings;
    return this;
  }

  /** Puts bytes in the inbox, for a call of one of the exports that it returns. */
  given(bytes: Uint8Array): Exports {
    const address = this.exports.inbox(bytes.length);
    if (!address) throw new Error(OUT_OF_MEMORY);
    new Uint8Array(this.exports.memory.buffer).set(bytes, address);
    return this.exports;
  }

  /** A block of each output, and then of each input. The views become empty when memory grows. */
  get channels(): Float32Array[] {
    if (!this.#channels.at(0)?.length) {
      const { inputs, outputs, blockSize } = this.#settings as Settings;
      const all = new Float32Array(this.exports.memory.buffer, this.exports.channels(), (outputs + inputs) * blockSize);
      const blockOf = (channel: number) => all.subarray(channel * blockSize, (channel + 1) * blockSize);
      this.#channels = Array.from({ length: outputs + inputs }, (_, channel) => blockOf(channel));
    }
    return this.#channels;
  }

  /** Copies samples to an address that `reserve_sound` has given. */
  writeSamples(address: number, samples: Float32Array): void {
    new Float32Array(this.exports.memory.buffer, address, samples.length).set(samples);
  }

  take(): Told[] {
    return this.told.splice(0);
  }
}
