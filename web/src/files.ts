// Fetching the module, defs, scores and sounds, and reading what a page needs to know of them.

import { Instance, Topic, type Told } from "./instance.js";
import { within } from "./options.js";
import { decode, encodeBundle, type Message } from "./osc.js";

/** A URL, or the bytes of a file. In Node a `file:` URL is read from the disk. */
export type Source = string | URL | Blob | ArrayBuffer | Uint8Array;

/** A binary score, as `scsynth -N` reads it; or its bundles in order, each with its time in seconds. */
export type Score = Source | readonly (readonly [seconds: number, ...messages: Message[]])[];

/** Samples that are already decoded, such as an `AudioBuffer`. */
export interface Samples {
  readonly sampleRate: number;
  readonly numberOfChannels: number;
  getChannelData(channel: number): Float32Array;
}

/** A SynthDef's name, and the defaults of its controls. */
export interface Def {
  name: string;
  controls: { name: string; values: number[] }[];
}

export function text(bytes: Uint8Array): string {
  return new TextDecoder().decode(bytes);
}

export async function read(source: Source): Promise<Uint8Array<ArrayBuffer>> {
  if (source instanceof Blob) return new Uint8Array(await source.arrayBuffer());
  if (source instanceof ArrayBuffer) return new Uint8Array(source.slice(0));
  if (source instanceof Uint8Array) return new Uint8Array(source);
  if (String(source).startsWith("file:") && "process" in globalThis) {
    return new Uint8Array(await process.getBuiltinModule("node:fs/promises").readFile(new URL(source)));
  }
  const refuse = (cause: unknown) => new Error(`cannot fetch ${String(source)}: ${String(cause)}`);
  const response = await fetch(source).catch((error: unknown) => Promise.reject(refuse(error)));
  if (!response.ok) throw refuse(`status ${response.status}`);
  return new Uint8Array(await response.arrayBuffer());
}

const modules = new Map<string, WebAssembly.Module>();

export async function loadModule(url: string | URL = new URL("./linac.wasm", import.meta.url)) {
  const module = modules.get(String(url)) ?? (await WebAssembly.compile(await read(url)));
  modules.set(String(url), module);
  return module;
}

export async function readScore(score: Score): Promise<Uint8Array> {
  if (!Array.isArray(score)) return read(score as Source);
  const framed = (score as Exclude<Score, Source>).flatMap(([seconds, ...messages]) => {
    const [size, bundle] = [new DataView(new ArrayBuffer(4)), encodeBundle(seconds, messages)];
    size.setUint32(0, bundle.length);
    return [size, bundle];
  });
  return read(new Blob(framed as BlobPart[]));
}

/** What an instance has told, unless it has refused a file. */
export function unlessRefused(told: Told[]): Told[] {
  const refusal = told.find(({ topic }) => topic === Topic.Refusal);
  if (refusal) throw new Error(text(refusal.bytes));
  return told;
}

export function describeDefs(module: WebAssembly.Module, file: Uint8Array): Def[] {
  const [instance, defs] = [new Instance(module), [] as Def[]];
  instance.given(file).describe_defs();
  for (const { address, args } of unlessRefused(instance.take()).map(({ bytes }) => decode(bytes))) {
    const [name, ...values] = args as [string, ...number[]];
    if (address === "/def") defs.push({ name, controls: [] });
    else defs.at(-1)?.controls.push({ name, values });
  }
  return defs;
}

/** The messages of a score that are sent ahead of it, and its bundles without them. */
export function splitScore(module: WebAssembly.Module, score: Uint8Array) {
  const instance = new Instance(module);
  instance.given(score).split_score();
  const told = unlessRefused(instance.take());
  const those = (wanted: Topic) => told.filter(({ topic }) => topic === wanted).map(({ bytes }) => bytes);
  return { preparations: those(Topic.Preparation), bundles: those(Topic.Bundle) };
}

/** The samples in one piece of a sound. They take a small part of a block's time to copy. */
const PIECE_SAMPLES = 1 << 14;

/** The arguments of `reserve_sound` after the client. */
export function shapeOf(sound: Samples): [frames: number, channels: number, sampleRate: number] {
  within("a sound's sample rate", Math.round(sound.sampleRate), 1, 1e8);
  const channels = within("a sound's number of channels", sound.numberOfChannels, 1, 4096);
  return [within("a sound's length", sound.getChannelData(0).length, 1, 2 ** 29), channels, sound.sampleRate];
}

/** The interleaved samples in pieces, each with its offset in bytes. */
export function* piecesOf(sound: Samples): Generator<[offset: number, samples: Float32Array]> {
  const [frames, channels] = shapeOf(sound);
  const step = Math.ceil(PIECE_SAMPLES / channels);
  for (let first = 0; first < frames; first += step) {
    const piece = new Float32Array(Math.min(step, frames - first) * channels);
    for (let channel = 0; channel < channels; channel++) {
      const samples = sound.getChannelData(channel).subarray(first, first + step);
      for (let at = 0; at < samples.length; at++) piece[at * channels + channel] = samples[at];
    }
    yield [first * channels * Float32Array.BYTES_PER_ELEMENT, piece];
  }
}
