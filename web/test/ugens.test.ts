// Every UGen sounds as in the native build: in a render, and live, where another instance compiles its def.

import assert from "node:assert/strict";
import { test } from "node:test";

import { render } from "linac";

import { defOf, FEEDBACK } from "./support/defs.js";
import { errorDb, exported, linesOf, peakOf, soundOf } from "./support/sound.js";
import { Rig, SAMPLE_RATE } from "./support/worklet.js";

const SAME_DB = -80;
/** As in `benches/peers/export.rs`. */
const TURN = 9856;
/** Each patch starts after the seeding, so many frames into its turn. */
const START = 192;
/** These feed the last bit of a sine or a tangent back until it is heard, so only their opening can be the same. */
const CHAOTIC = /^(Latoocarfian[NLC]|Standard[NL]|Gendy2)\.ar$/;
const LOOSER_DB: Record<string, number | undefined> = {
  // It divides by a bin so faint that it magnifies the rounding of the transform.
  "PV_Div.kr, rendered": -50,
  "PV_Div.kr, live": -50,
  // A render's clock rounds each block's length down, as scsynth's does. The context's clock does not.
  "SubsampleOffset.ir, live": -40,
};
const input = soundOf("input.f32", 4);

test("every UGen's patch sounds as in the native build", async (context) => {
  const faults: string[] = [];
  let [count, silent, worst] = [0, 0, -Infinity];
  for (const [number, line] of linesOf("patches.txt").entries()) {
    const [channels, ...names] = line.split(" ");
    const [score, options] = [exported(`patches-${number}.osc`), { outputs: Number(channels), inputs: 4, seed: 1 }];
    const reference = soundOf(`patches-${number}.f32`, options.outputs);
    const rendering = await render(score, { ...options, input });
    assert.deepEqual([rendering.failures, rendering.channels[0].length], [[], reference[0].length]);

    const rig = await Rig.start(options);
    assert.ok(rig.exports.has_vectors());
    await rig.linac.playScore(score, 0);
    const live = await rig.play(reference[0].length, input);

    names.forEach((name, turn) => {
      const [first, end] = [turn * TURN, turn * TURN + (CHAOTIC.test(name) ? START + 32 : TURN)];
      for (const [way, sound] of Object.entries({ rendered: rendering.channels, live })) {
        const [error, looser] = [errorDb(sound, reference, first, end), LOOSER_DB[`${name}, ${way}`]];
        if (error > (looser ?? SAME_DB)) faults.push(`${name}, ${way}: ${error.toFixed(0)} dB`);
        if (!looser) worst = Math.max(worst, error);
      }
      silent += Number(peakOf(reference.map((samples) => samples.subarray(first, end))) === 0);
    });
    count += names.length;
  }
  context.diagnostic(`${count} patches, ${silent} of them silent; the worst other error is ${worst.toFixed(0)} dB`);
  assert.deepEqual(faults, []);
  assert.ok(count > 600 && silent < 12);
});

test("feedback dies away to zero, and is never denormal", async () => {
  const faults: string[] = [];
  for (const [name, feedback] of Object.entries(FEEDBACK)) {
    const def = defOf("tail", (graph) => [feedback(graph, graph.ar("In", 1))]);
    const burst = [input[0].subarray(0, SAMPLE_RATE / 5)];
    const { channels } = await render([[0, ["/s_new", "tail", -1]], [12]], { defs: [def], outputs: 1, input: burst });
    const hasDenormals = channels[0].some((sample) => sample !== 0 && Math.abs(sample) < 2 ** -126);
    if (hasDenormals || peakOf(channels) < 0.01 || channels[0].at(-1) !== 0) faults.push(name);
  }
  assert.deepEqual(faults, []);
});
