// The worklet's side of a server. A worklet has no `performance` and no `TextDecoder`.

import { Instance, type Role, type Told } from "./instance.js";
import type { Settings } from "./options.js";

/** What the page can have an engine do. */
export type Methods = Pick<Engine, "send" | "idle" | "writeImage" | "install" | "reserveSound" | "writeSamples">;

/** From the page. One that has an `id` is answered. */
export type Order = { id?: number } & (
  | { method: "boot"; args: [WebAssembly.Module, Role, Settings] }
  | { method: "halt" | "close"; args: [] }
  | { [M in keyof Methods]: { method: M; args: Parameters<Methods[M]> } }[keyof Methods]
);

/** To the page. */
export interface Report {
  told: Told[];
  released: number[];
  answer?: { id: number; value: unknown };
  /** Slow commands wait. A suspended context computes no blocks, so the page has to ask for them to go on. */
  isBehind?: boolean;
  /** Why the engine has stopped. */
  trap?: string;
}

/** The seconds over which the load is measured. The clock ticks in milliseconds, so one block tells nothing. */
const LOAD_SPAN = 0.25;

export class Engine {
  readonly instance: Instance;
  readonly #settings: Settings;
  #load = { milliseconds: 0, frames: 0, average: 0, peak: 0 };

  constructor(module: WebAssembly.Module, role: Role, settings: Settings) {
    this.instance = new Instance(module).boot(role, settings);
    this.#settings = settings;
  }

  send(client: number, packets: Uint8Array[]): void {
    for (const packet of packets) this.instance.given(packet).send(client);
  }

  /** Only gives occasion to `work`, as every order does. */
  idle(): void {}

  writeImage(piece: Uint8Array): void {
    this.instance.given(piece).write_image();
  }

  install(address: number): void {
    this.instance.exports.install(address);
  }

  reserveSound(client: number, frames: number, channels: number, sampleRate: number): number {
    return this.instance.exports.reserve_sound(client, frames, channels, sampleRate);
  }

  writeSamples(address: number, samples: Float32Array): void {
    this.instance.writeSamples(address, samples);
  }

  /** Does slow commands until the clock ticks, and returns whether any may be left. */
  work(): boolean {
    if (!this.instance.exports.work()) return false;
    const began = Date.now();
    while (this.instance.exports.work()) {
      if (Date.now() !== began) return true;
    }
    return false;
  }

  /** Computes the frames from `firstFrame` on. An input that nothing is connected to has no channels. */
  process(firstFrame: number, inputs: Float32Array[], outputs: Float32Array[]): void {
    const began = Date.now();
    const { blockSize, sampleRate, inputs: inputCount } = this.#settings;
    const frames = outputs[0].length;
    for (let first = 0; first < frames; first += blockSize) {
      let blocks = this.instance.channels;
      for (let channel = 0; channel < inputCount; channel++) {
        const block = blocks[outputs.length + channel];
        if (channel >= inputs.length) block.fill(0);
        // A `subarray` would leave garbage.
        else for (let at = 0; at < blockSize; at++) block[at] = inputs[channel][first + at];
      }
      this.instance.exports.process((firstFrame + first) / sampleRate);
      blocks = this.instance.channels;
      for (let channel = 0; channel < outputs.length; channel++) outputs[channel].set(blocks[channel], first);
    }
    this.#noteLoad(Date.now() - began, frames);
  }

  #noteLoad(milliseconds: number, frames: number): void {
    const load = this.#load;
    load.milliseconds += milliseconds;
    load.frames += frames;
    const seconds = load.frames / this.#settings.sampleRate;
    if (seconds < LOAD_SPAN) return;
    const percent = load.milliseconds / seconds / 10;
    load.average += (percent - load.average) / 3;
    load.peak = Math.max(percent, load.peak * 0.8, load.average);
    load.milliseconds = load.frames = 0;
    this.instance.exports.set_load(load.average, load.peak);
  }
}
