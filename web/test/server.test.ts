// The package's API, with the worklet in Node.

import assert from "node:assert/strict";
import { test } from "node:test";

import { render, type Linac, type Reply } from "linac";

import { defOf, organOf } from "./support/defs.js";
import { errorDb, exported, peakOf } from "./support/sound.js";
import { QUANTUM, Rig, SAMPLE_RATE } from "./support/worklet.js";

const MIB = 2 ** 20;
const sine = defOf("sine", (graph) => [graph.ar("SinOsc", 440, 0)]);
const player = defOf("player", (graph) => {
  const [unit] = graph.add("ar", "PlayBuf", [3, 1, 1, 0, 0, 0], 2);
  return [[unit, 0], [unit, 1]];
});

function repliesOf(linac: Linac): Reply[] {
  const replies: Reply[] = [];
  linac.on("reply", (reply) => replies.push(reply));
  return replies;
}

function samplesOf(channels: Float32Array[], sampleRate = SAMPLE_RATE) {
  return { sampleRate, numberOfChannels: channels.length, getChannelData: (channel: number) => channels[channel] };
}

/** Has each call of the engine's exports noted, with the bytes in the inbox. */
function spyOn(rig: Rig): { name: string; allocations: number; inbox: number }[] {
  const { exports } = rig;
  const calls: ReturnType<typeof spyOn> = [];
  let inbox = 0;
  const spies = Object.entries(exports).map(([name, value]: [string, unknown]) => {
    if (typeof value !== "function") return [name, value];
    const spy = (...args: number[]) => {
      const before = exports.allocations();
      const result: unknown = Reflect.apply(value, null, args);
      if (name === "inbox") inbox = args[0];
      calls.push({ name, allocations: exports.allocations() - before, inbox });
      return result;
    };
    return [name, spy];
  });
  Object.assign(rig.processor.engine?.instance ?? {}, { exports: Object.fromEntries(spies) as unknown });
  return calls;
}

test("a bundle sounds at its very sample, and its node is told of", async () => {
  const rig = await Rig.start();
  const replies = repliesOf(rig.linac);
  await rig.linac.loadDefs(defOf("step", (graph) => [graph.ar("DC", 1)], "OffsetOut"));
  for (const frame of [100, 192, 256]) rig.linac.sendAt(frame / SAMPLE_RATE, ["/s_new", "step", frame]);
  const [sound] = await rig.play(512);
  assert.deepEqual([1, 2, 3].map((level) => sound.indexOf(level)), [100, 192, 256]);
  assert.deepEqual(replies.filter(({ address }) => address === "/n_go").map(({ args }) => args[0]), [100, 192, 256]);
});

test("inputs follow the outputs, at any block size", async () => {
  const input = [1, 2].map((scale) => new Float32Array(2 * QUANTUM).map((_, at) => at * scale));
  for (const blockSize of [1, 64, 128]) {
    const rig = await Rig.start({ blockSize });
    await rig.linac.loadDefs(defOf("swap", (graph) => [graph.ar("In", 3), graph.ar("In", 2)]));
    rig.linac.send("/s_new", "swap", -1);
    assert.deepEqual(await rig.play(2 * QUANTUM, input), input.toReversed());
    assert.equal(peakOf(await rig.play(QUANTUM)), 0);
  }
});

test("slow commands keep their order behind a def and a large buffer, and complete", async () => {
  const rig = await Rig.start();
  const { linac } = rig;
  await linac.sync();
  const [replies, calls] = [repliesOf(linac), spyOn(rig)];
  linac.send("/d_recv", sine, { completion: ["/s_new", "sine", 7] });
  linac.send("/b_alloc", 0, 1_000_000, 2, { completion: ["/b_get", 0, 1_999_999] });
  linac.send("/b_gen", 0, "copy", 0, 0);
  await linac.sync();
  const heard = replies.map(({ address, args }) => `${address} ${String(args[0])}`);
  assert.deepEqual(heard, ["/n_go 7", "/done /d_recv", "/b_set 0", "/done /b_alloc", "/done /b_gen"]);
  assert.ok(calls.filter(({ name }) => name === "work").length > 2_000_000 / 2 ** 14);
});

test("the worklet compiles nothing, takes a large def in small pieces, and computes without allocating", async () => {
  const [rig, organ] = [await Rig.start(), organOf("organ", 2000)];
  const calls = spyOn(rig);
  await rig.linac.loadDefs(organ);
  assert.ok(calls.filter(({ name }) => name === "write_image").length > 4);
  assert.ok(organ.length > MIB / 8 && calls.every(({ inbox }) => inbox < MIB / 8));
  // Compiling it takes more than ten thousand.
  assert.ok(calls.reduce((sum, call) => sum + call.allocations, 0) < 100);

  rig.linac.sendAt(0.01, ["/s_new", "organ", 1], ["/s_new", "none"], ["/b_alloc", 0, 64]);
  rig.linac.sendAt(0.05, ["/n_free", 1], ["/d_free", "organ"]);
  const sound = await rig.play(4096);
  const blocks = calls.filter(({ name }) => name === "process");
  assert.deepEqual([blocks.length, blocks.filter(({ allocations }) => allocations > 0)], [64, []]);
  const { channels } = await render([[0.01, ["/s_new", "organ", 1]], [0.05, ["/n_free", 1]]], { defs: [organ] });
  assert.ok(peakOf(sound) > 0.1 && errorDb(sound, channels) < -100);
});

test("def memory is used again, spares defs that still play, and refuses what does not fit", async () => {
  const rig = await Rig.start({ defMemory: 1 });
  await rig.linac.loadDefs(sine);
  rig.linac.send("/s_new", "sine", -1);
  for (let round = 0; round < 100; round++) await rig.linac.loadDefs(organOf("sine", 20 + (round % 30)));
  await assert.rejects(rig.linac.loadDefs(organOf("huge", 5000)), /the 1 MiB for compiled defs are full/);
  await rig.linac.loadDefs(organOf("small", 20));
  const { channels } = await render([[0, ["/s_new", "sine", -1]], [0.01]], { defs: [sine] });
  assert.deepEqual((await rig.play(512))[0], channels[0].subarray(0, 512));
});

test("a sound reaches its buffer whole, and memory grows for it", async () => {
  const rig = await Rig.start();
  const sound = [1, -1].map((sign) => new Float32Array(1 << 21).map((_, at) => sign * at));
  const [before, replies] = [rig.exports.memory.buffer.byteLength, repliesOf(rig.linac)];
  await rig.play(QUANTUM);
  await Promise.all([rig.linac.loadDefs(player), rig.linac.loadSound(3, samplesOf(sound, 44_100))]);
  assert.ok(before < 100 * MIB && rig.exports.memory.buffer.byteLength > before + 15 * MIB, `${before / MIB} MiB`);
  rig.linac.send("/s_new", "player", -1);
  rig.linac.send("/b_query", 3);
  assert.deepEqual(await rig.play(1 << 17), sound.map((samples) => samples.slice(0, 1 << 17)));
  assert.deepEqual(replies.find(({ address }) => address === "/b_info")?.args, [3, 1 << 21, 2, 44_100]);

  const rendering = await render([[0, ["/s_new", "player", -1]], [1]], { defs: [player], sounds: { 3: samplesOf(sound) } });
  assert.deepEqual(rendering.channels[1].subarray(0, 40_000), sound[1].subarray(0, 40_000));
});

test("bad input gets its cause, and the sound goes on", async () => {
  const rig = await Rig.start();
  const { linac } = rig;
  await linac.loadDefs(sine);
  linac.send("/s_new", "sine", -1);
  await assert.rejects(linac.loadDefs(sine.subarray(0, 40)), /cut short|ends/);
  await assert.rejects(linac.loadDefs(defOf("odd", (graph) => [graph.ar("NoSuch")])), /'odd'.*NoSuch/);
  await assert.rejects(linac.loadSound(1024, samplesOf([new Float32Array(1)])), /buffer 1024/);
  await assert.rejects(linac.loadSound(0, samplesOf([new Float32Array(0)])), /length/);
  await assert.rejects(linac.playScore(exported("pads.osc").subarray(0, 100)), /cut short/);
  await assert.rejects(render(sine), /is it a binary OSC score/);
  await assert.rejects(Rig.start({ blockSize: 48 }), /power of two/);
  assert.throws(() => linac.sendAt(NaN), /NaN is no time/);
  assert.throws(() => linac.send("/n_set", 1, undefined as never), /not undefined/);
  assert.match((await render([[0, ["/s_new", "none"]]])).failures.join(), /^\/s_new .*not found/);

  const replies = repliesOf(linac);
  linac.sendPacket(Uint8Array.of(1, 2, 3));
  linac.send("/nonsense");
  linac.send("/b_allocRead", 0, "a.wav");
  linac.send("/b_alloc", 0, 2 ** 29);
  linac.send("/d_recv", new Uint8Array(5 * MIB));
  await linac.sync();
  const reasons = replies.filter(({ address }) => address === "/fail").map(({ args }) => String(args[1]));
  assert.equal(reasons.length, 5, reasons.join("\n"));
  for (const cause of [/not found/, /no files/, /not enough memory/, /limit is 4 MiB/]) assert.match(reasons.join(), cause);
  assert.ok(peakOf(await rig.play(QUANTUM)) > 0.9);
});

test("a panic is told with its message, and the server starts again", async () => {
  const rig = await Rig.start();
  const crashes: Error[] = [];
  rig.linac.on("crash", (error) => crashes.push(error));
  rig.linac.node.port.postMessage({ method: "writeImage", args: [new Uint8Array(8)] });
  await assert.rejects(rig.linac.sync(), /crashed.*an image lies outside the def memory/s);
  assert.throws(() => rig.linac.send("/status"), crashes[0]);
  assert.equal(peakOf(await rig.play(QUANTUM)), 0);

  await rig.linac.restart();
  await rig.linac.loadDefs(sine);
  rig.linac.send("/s_new", "sine", -1);
  assert.deepEqual([peakOf(await rig.play(QUANTUM)) > 0.9, crashes.length], [true, 1]);
  rig.linac.close();
  await assert.rejects(rig.linac.sync(), /closed/);
});
