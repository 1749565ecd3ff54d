import { loadModule, piecesOf, read, readScore, shapeOf, text, unlessRefused } from "./files.js";
import type { Samples, Score, Source } from "./files.js";
import { Instance, OUT_OF_MEMORY, Role, Topic } from "./instance.js";
import { settingsOf, type Options } from "./options.js";
import { decode, encode } from "./osc.js";

export interface RenderOptions extends Options {
  /** The default is 48000. */
  sampleRate?: number;
  /** `.scsyndef` files that are loaded first. */
  defs?: Source[];
  /** What buffers hold at the start, by their numbers. */
  sounds?: Record<number, Samples>;
  /** What the input buses play, channel by channel. */
  input?: Float32Array[];
}

export interface Rendering {
  sampleRate: number;
  channels: Float32Array[];
  /** Each command that has failed, with the cause. */
  failures: string[];
  /** What scsynth would have printed. */
  posted: string;
}

const CLIENT = 1;

/** Renders a score as `linac -N` does, on the calling thread. It needs no Web Audio, so it also runs in Node. */
export async function render(score: Score, options: RenderOptions = {}): Promise<Rendering> {
  const { sampleRate = 48_000, defs = [], sounds = {}, input = [] } = options;
  const settings = settingsOf({ ...options, inputs: options.inputs ?? input.length }, sampleRate);
  const { blockSize, inputs, outputs } = settings;
  const bytes = await readScore(score);
  if (bytes.length === 0) throw new Error("the score is empty");
  const instance = new Instance(await loadModule(options.wasmUrl)).boot(Role.Offline, settings);

  for (const file of defs) instance.given(encode(["/d_recv", await read(file)])).send(CLIENT);
  for (const [number, sound] of Object.entries(sounds)) {
    const address = instance.exports.reserve_sound(CLIENT, ...shapeOf(sound));
    if (!address) throw new Error(OUT_OF_MEMORY);
    for (const [offset, samples] of piecesOf(sound)) instance.writeSamples(address + offset, samples);
    instance.given(encode(["/b_allocRead", Number(number), ""])).send(CLIENT);
  }
  instance.given(bytes).open_score();

  let channels: Float32Array[] = Array.from({ length: outputs }, () => new Float32Array(256 * blockSize));
  let frames = 0;
  for (let hasMore = true; hasMore; frames += blockSize) {
    input.slice(0, inputs).forEach((samples, channel) => {
      instance.channels[outputs + channel].fill(0).set(samples.subarray(frames, frames + blockSize));
    });
    hasMore = Boolean(instance.exports.render_block());
    if (frames === channels[0].length) channels = channels.map(doubled);
    channels.forEach((samples, channel) => samples.set(instance.channels[channel], frames));
  }

  const told = unlessRefused(instance.take());
  const those = (wanted: Topic) => told.filter(({ topic }) => topic === wanted).map(({ bytes }) => bytes);
  const failures = those(Topic.Reply).map(decode).filter(({ address }) => address === "/fail");
  return {
    sampleRate,
    channels: channels.map((samples) => samples.slice(0, frames)),
    failures: failures.map(({ args }) => args.slice(0, 2).join(" ")),
    posted: those(Topic.Post).map(text).join(""),
  };
}

function doubled(samples: Float32Array): Float32Array {
  const longer = new Float32Array(2 * samples.length);
  longer.set(samples);
  return longer;
}
