// linac beside SuperSonic, each in its own worklet's processor. Words on the command line choose workloads.
//
// With `--check` it only checks the sound.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { cpus } from "node:os";

import { loadModule, splitScore } from "../src/files.js";
import { decode, delay, encode } from "../src/osc.js";
import { defOf, FEEDBACK, organOf } from "../test/support/defs.js";
import { errorDb, exported, linesOf, peakOf, soundOf } from "../test/support/sound.js";
import { processorOf, QUANTUM, Rig, SAMPLE_RATE, setClock, silence } from "../test/support/worklet.js";
import type { AnyProcessor } from "../test/support/worklet.js";

const LIMIT_DB = -60;
/** SuperSonic's `PV_MagSmear` is far fainter than scsynth's, and one of its sketches strays late in the check. */
const SUPERSONIC_DB: Record<string, number | undefined> = { spectra: 1, sketches: -45 };
/** The time tag, in seconds, at which SuperSonic's context starts. */
const EPOCH = 1000;
const ROUNDS = 5;
/** The quanta that are timed at once. Each stretch counts with its best round, so that interruptions do not. */
const STRETCH = 125;
const module = await loadModule(import.meta.resolve("linac/linac.wasm"));

/** A processor that has been given a score's defs and buffers. */
interface Entrant {
  processor: AnyProcessor;
  /** The order with which it takes a bundle, just before the quantum that the bundle lies in. */
  orderOf(bundle: Uint8Array): unknown;
}

const PEERS = {
  async linac(preparations: Uint8Array[]): Promise<Entrant> {
    const { linac, processor } = await Rig.start({ inputs: 0 });
    for (const packet of preparations) linac.sendPacket(packet);
    linac.send("/notify", 0);
    await linac.sync();
    processor.port.other = undefined;
    return { processor, orderOf: (bundle) => ({ method: "send", args: [1, [bundle]] }) };
  },

  async supersonic(preparations: Uint8Array[]): Promise<Entrant> {
    const file = (path: string) => new URL(path, import.meta.resolve("supersonic-scsynth-core"));
    const processor = processorOf(file("workers/scsynth_audio_worklet.js"));
    const tell = (data: unknown) => processor.port.onmessage?.({ data });
    const worldOptions = { numOutputBusChannels: 2, numAudioBusChannels: 1024, maxNodes: 4096, maxWireBufs: 1024 };
    await tell({ type: "init", mode: "postMessage" });
    await tell({
      type: "loadWasm",
      wasmBytes: readFileSync(file("wasm/scsynth-nrt.wasm")),
      worldOptions: { ...worldOptions, realTimeMemorySize: 32_768 },
      sampleRate: SAMPLE_RATE,
    });
    const orderOf = (packet: Uint8Array) => ({ type: "osc", oscData: packet.slice().buffer });
    for (const packet of preparations) {
      await tell(orderOf(packet.length > 1 << 16 ? encode(["/d_recv", inVersion1(packet)]) : packet));
      setClock(0);
      processor.process([[]], [silence(2, QUANTUM)]);
    }
    await tell({ type: "setNTPStartTime", ntpStartTime: EPOCH });
    const tagged = (bundle: Uint8Array) => (delay(bundle, EPOCH) < 1e-6 ? bundle.fill(0, 8, 16) : bundle);
    return { processor, orderOf: (bundle) => orderOf(tagged(bundle)) };
  },
};

/** SuperSonic refuses a message over 64 KiB. The first version of the format has the def of such a one in half as much. */
function inVersion1(message: Uint8Array): Uint8Array {
  const file = Buffer.from(decode(message).args[0] as Uint8Array);
  const parts: Uint8Array[] = [Buffer.from("SCgf\0\0\0\x01\0\x01")];
  let at = parts[0].length;
  const copy = (bytes: number) => parts.push(file.subarray(at, (at += bytes)));
  const shorten = () => parts.push(file.subarray(at + 2, (at += 4))) && file.readInt32BE(at - 4);
  const repeat = (count: number, act: () => unknown) => Array.from({ length: count }, act);
  copy(1 + file[at]);
  repeat(2, () => copy(4 * shorten()));
  repeat(shorten(), () => [copy(1 + file[at]), shorten()]);
  repeat(shorten(), () => {
    copy(2 + file[at]);
    const [inputs, outputs] = [shorten(), shorten()];
    copy(2);
    repeat(2 * inputs, shorten);
    copy(outputs);
  });
  return Buffer.concat([...parts, file.subarray(at)]);
}

function sum(values: number[]): number {
  return values.reduce((all, value) => all + value, 0);
}

function cpuSeconds(work: () => void): number {
  const before = process.cpuUsage();
  work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}

/** Joins the many bundles of the start, as SuperSonic takes only 32 packets in a quantum. */
function joined(bundles: Uint8Array[]): Uint8Array {
  return new Uint8Array(Buffer.concat(bundles.map((bundle, at) => bundle.subarray(at === 0 ? 0 : 16))));
}

/** Plays a score, and gives the CPU seconds of each stretch with its bundles. */
async function play(peer: keyof typeof PEERS, score: Uint8Array) {
  const { preparations, bundles } = splitScore(module, score);
  const entrant = await PEERS[peer](preparations);
  const due: Uint8Array[][] = [];
  for (const bundle of bundles) {
    const quantum = Math.floor((delay(bundle, 0) * SAMPLE_RATE) / QUANTUM + 1e-6);
    (due[quantum] ??= []).push(bundle);
  }
  // Filling it keeps its page faults out of the time.
  const sound = silence(2, (due.length - 1) * QUANTUM).map((samples) => samples.fill(0));
  const quanta = Array.from(due.slice(0, -1), (those: Uint8Array[] | undefined, at) => ({
    orders: (those && at === 0 ? [joined(those)] : (those ?? [])).map((it) => entrant.orderOf(it)),
    outputs: [sound.map((samples) => samples.subarray(at * QUANTUM, (at + 1) * QUANTUM))],
  }));
  const [inputs, seconds] = [[[]], [] as number[]];
  const playStretch = (first: number) => {
    quanta.slice(first, first + STRETCH).forEach(({ orders, outputs }, at) => {
      setClock((first + at) * QUANTUM);
      for (const data of orders) entrant.processor.port.onmessage?.({ data });
      entrant.processor.process(inputs, outputs);
    });
  };
  for (let first = 0; first < quanta.length; first += STRETCH) seconds.push(cpuSeconds(() => playStretch(first)));
  return { sound, seconds };
}

/** Holds each peer against the native linac, at that peer's block size and release of scsynth. */
async function checkSound(name: string): Promise<string> {
  const errors = [];
  for (const peer of ["linac", "supersonic"] as const) {
    const { sound } = await play(peer, exported(`${name}-checked.osc`));
    const reference = soundOf(`${name}-${peer}.f32`, 2);
    const error = errorDb(sound, reference, 0, sound[0].length);
    const limit = (peer === "supersonic" ? SUPERSONIC_DB[name] : undefined) ?? LIMIT_DB;
    assert.ok(peakOf(sound) > 0.001 && error < limit, `${name} on ${peer} has an error of ${error} dB`);
    errors.push(error.toFixed(0));
  }
  return errors.join(" | ");
}

async function compare(names: string[]): Promise<void> {
  console.log("| Workload | speed | linac's load | error in dB: linac | SuperSonic |\n|---|---|---|---|---|");
  const ratios = [];
  for (const name of names) {
    const errors = await checkSound(name);
    const least = { linac: [] as number[], supersonic: [] as number[] };
    let duration = 0;
    for (let round = 0; round < ROUNDS; round++) {
      for (const peer of ["linac", "supersonic"] as const) {
        const { sound, seconds } = await play(peer, exported(`${name}.osc`));
        assert.ok(peakOf(sound) > 0.001, `${name} is silent on ${peer}`);
        least[peer] = seconds.map((time, at) => Math.min(time, least[peer].at(at) ?? Infinity));
        duration = sound[0].length / SAMPLE_RATE;
      }
    }
    const [ours, theirs] = [least.linac, least.supersonic].map(sum);
    const [ratio, load] = [theirs / ours, (100 * ours) / duration];
    ratios.push(ratio);
    console.log(`| ${name} | ${ratio.toFixed(2)} | ${load.toFixed(1)}% | ${errors} |`);
  }
  const mean = ratios.reduce((product, ratio) => product * ratio) ** (1 / ratios.length);
  console.log(`| geometric mean | ${mean.toFixed(2)} |\n`);
}

/** Two servers take turns with the same feedback. The input of one has stopped, and its tail dies away. */
async function compareTails(): Promise<void> {
  const [noise, seconds] = [soundOf("input.f32", 4)[0].subarray(0, SAMPLE_RATE), 12];
  const [inputs, outputs] = [[noise, new Float32Array(SAMPLE_RATE)], [silence(1, QUANTUM)]];
  console.log("| Feedback | the tail's CPU time, to the sound's | in its dearest second |\n|---|---|---|");
  for (const [name, feedback] of Object.entries(FEEDBACK)) {
    const least = inputs.map(() => new Array<number>(seconds).fill(Infinity));
    for (let round = 0; round < ROUNDS; round++) {
      const rigs = [];
      for (const times of least) {
        const rig = await Rig.start({ outputs: 1, inputs: 1, realTimeMemory: 4 });
        await rig.linac.loadDefs(defOf("tail", (graph) => [feedback(graph, graph.ar("In", 1))]));
        for (let voice = 0; voice < 8; voice++) rig.linac.send("/s_new", "tail", -1);
        await rig.play(SAMPLE_RATE, [noise]);
        rigs.push({ processor: rig.processor, times });
      }
      for (let second = 0; second < seconds; second++) {
        rigs.forEach(({ processor, times }, which) => {
          const time = cpuSeconds(() => {
            for (let at = 0; at < SAMPLE_RATE; at += QUANTUM) {
              processor.process([[inputs[which].subarray(at, at + QUANTUM)]], outputs);
            }
          });
          times[second] = Math.min(times[second], time);
        });
      }
    }
    const [sounding, dying] = least;
    const dearest = Math.max(...dying.map((time, second) => time / sounding[second]));
    console.log(`| ${name} | ${(sum(dying) / sum(sounding)).toFixed(2)} | ${dearest.toFixed(2)} |`);
  }
}

/** The CPU time that the worklet spends on each order while something loads. */
async function measureLoading(): Promise<void> {
  const [organ, samples] = [organOf("organ", 2000), new Float32Array(300 * SAMPLE_RATE)];
  const sound = { sampleRate: SAMPLE_RATE, numberOfChannels: 2, getChannelData: () => samples };
  const loads: Record<string, (rig: Rig) => Promise<unknown>> = {
    "a def of 6,000 UGens": ({ linac }) => linac.loadDefs(organ),
    "5 minutes of stereo sound": ({ linac }) => linac.loadSound(0, sound),
    "/b_alloc of 10 seconds, stereo": ({ linac }) => {
      linac.send("/b_alloc", 0, 10 * SAMPLE_RATE, 2);
      return linac.sync();
    },
  };
  console.log("\n| Loading | orders to the worklet | ms of the longest |\n|---|---|---|");
  for (const [name, load] of Object.entries(loads)) {
    let least: number[] = [];
    for (let round = 0; round < ROUNDS; round++) {
      const rig = await Rig.start();
      const [{ port }, stretches] = [rig.processor, [] as number[]];
      const obey = port.onmessage;
      port.onmessage = (event) => stretches.push(1000 * cpuSeconds(() => obey?.(event)));
      await load(rig);
      least = stretches.map((time, at) => Math.min(time, least.at(at) ?? Infinity));
    }
    console.log(`| ${name} | ${least.length} | ${Math.max(...least).toFixed(2)} |`);
  }
}

const [words, workloads] = [process.argv.slice(2), linesOf("workloads.txt")];
const isChosen = (name: string) => words.length === 0 || words.includes(name);
if (words.includes("--check")) {
  for (const name of workloads) console.log(`${name} sounds right: errors in dB of ${await checkSound(name)}`);
} else {
  console.log(`${cpus()[0].model}, Node ${process.version}\n`);
  if (workloads.some(isChosen)) await compare(workloads.filter(isChosen));
  if (isChosen("tails")) await compareTails();
  if (isChosen("loading")) await measureLoading();
}
