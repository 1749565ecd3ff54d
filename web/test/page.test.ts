// The page, as a musician uses it.

import assert from "node:assert/strict";
import { test, type TestContext } from "node:test";

import type { Page } from "playwright-core";

import { readScore } from "../src/files.js";
import { hears, openPage, tap } from "./support/browser.js";
import { defOf } from "./support/defs.js";
import { exported } from "./support/sound.js";

async function start(context: TestContext): Promise<Page> {
  const page = await openPage(context, "build/page", tap);
  await says(page, /Ready/);
  return page;
}

async function says(page: Page, text: RegExp): Promise<void> {
  await page.getByRole("status").filter({ hasText: text }).waitFor();
}

async function hasSynths(page: Page, count: RegExp): Promise<void> {
  await page.locator("#synths", { hasText: count }).waitFor();
}

async function drop(page: Page, name: string, bytes: Uint8Array): Promise<void> {
  const transferOf = (file: { name: string; bytes: Uint8Array }) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([new Uint8Array(file.bytes)], file.name));
    return transfer;
  };
  const dataTransfer = await page.evaluateHandle(transferOf, { name, bytes: new Uint8Array(bytes) });
  await page.dispatchEvent("#drop", "drop", { dataTransfer });
}

/** A mono WAV file of a tone, at a rate that no context has. */
function toneFile(hertz: number): Buffer {
  const rate = 22_050;
  const samples = new Int16Array(30 * rate).map((_, at) => 16_000 * Math.sin((2 * Math.PI * hertz * at) / rate));
  const words = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);
  const format = [Buffer.from("WAVEfmt "), words(16, 0x1_0001, rate, 2 * rate, 0x10_0002), Buffer.from("data")];
  const body = Buffer.concat([...format, words(samples.byteLength), Buffer.from(samples.buffer)]);
  return Buffer.concat([Buffer.from("RIFF"), words(body.length), body]);
}

test("it plays the demo, and its instruments by keyboard alone at a phone's width", async (context) => {
  const page = await start(context);
  await page.setViewportSize({ width: 320, height: 640 });
  assert.deepEqual(await page.evaluate(() => [crossOriginIsolated, document.documentElement.scrollWidth]), [false, 320]);
  await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  await Promise.all([says(page, /Playing the demo: 36 seconds/), hears(page), hasSynths(page, /^[1-9]/)]);
  await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  await hasSynths(page, /^0$/);

  await page.keyboard.press("Tab");
  for (const control of ["brightness", "cutoff", "damping"]) {
    await page.getByRole("slider", { name: control }).waitFor();
    await page.keyboard.down("h");
    await Promise.all([hears(page), hasSynths(page, /^1$/)]);
    await page.keyboard.up("h");
    await hasSynths(page, /^0$/);
    await page.keyboard.press("ArrowRight");
  }
  await page.keyboard.down("h");
  await page.getByRole("slider", { name: "ratio" }).press("Home");
  await hears(page, 440);
  await page.getByRole("slider", { name: "amp" }).press("Home");
  await page.waitForFunction(() => {
    const samples = new Float32Array(256).fill(1);
    globalThis.tapped?.analyser.getFloatTimeDomainData(samples);
    return samples.every((sample) => sample === 0);
  });
  await hasSynths(page, /^1$/);
});

test("it takes a dropped def, sound and score, reports bad ones, and starts again after a crash", async (context) => {
  const page = await start(context);
  const markup = "<img src=x onerror=alert(1)>";
  const def = defOf(markup, (graph) => [graph.times(graph.ar("SinOsc", 1000, 0), 0.2)]);
  await drop(page, "mine.scsyndef", def);
  await says(page, /Loaded <img/);
  assert.ok(await page.getByRole("radio", { name: markup }).isChecked());
  await page.keyboard.down("a");
  await hears(page, 1000);
  await page.keyboard.up("a");
  await page.click("#stop");

  await drop(page, `${markup}.wav`, toneFile(1500));
  await says(page, /Loaded .*\.wav/);
  await page.keyboard.down("k");
  await hears(page, 3000);
  await page.keyboard.up("k");
  await drop(page, "band.osc", exported("band.osc"));
  await Promise.all([says(page, /Playing band.osc: 10 seconds/), hasSynths(page, /^1[23]$/)]);

  const bad: [string, Uint8Array, RegExp][] = [
    ["short.scsyndef", def.subarray(0, 60), /^short.scsyndef: .*(cut short|ends)/],
    ["plugin.scsyndef", defOf("odd", (graph) => [graph.ar("NoSuch")]), /^plugin.scsyndef: .*NoSuch/],
    ["short.osc", exported("band.osc").subarray(0, 99), /^short.osc: the score is cut short/],
    ["sampled.osc", await readScore([[0, ["/b_allocRead", 0, "a.wav"]], [1]]), /^\/b_allocRead .*no files/],
    [markup, Buffer.from("Hello"), /^<img.*no sound that this browser can decode/],
  ];
  for (const [name, bytes, cause] of bad) {
    await drop(page, name, bytes);
    await says(page, cause);
  }
  assert.equal(await page.locator("img").count(), 0);

  await page.evaluate(() => globalThis.tapped?.node.port.postMessage({ method: "install", args: [0] }));
  await says(page, /linac has crashed: .*a def is being compiled/s);
  await page.getByRole("button", { name: "Start again" }).click();
  await says(page, /Ready/);
  await page.keyboard.down("h");
  await Promise.all([hears(page), hasSynths(page, /^1$/)]);
});
