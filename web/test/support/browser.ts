// Headless Chromium, and a server on the loopback interface that sets no special headers.

import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join } from "node:path";
import type { TestContext } from "node:test";

import { chromium, type Page } from "playwright-core";

const TYPES: Record<string, string | undefined> = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };

/** Opens a folder's `index.html`. The test fails if the page throws. */
export async function openPage(test: TestContext, folder: string, prepare?: (page: Page) => unknown): Promise<Page> {
  const server = createServer((request, response) => {
    const path = join(folder, new URL(request.url ?? "", "http://localhost").pathname);
    readFile(path).then(
      (body) => response.setHeader("content-type", TYPES[extname(path)] ?? "application/octet-stream").end(body),
      () => response.writeHead(404).end(),
    );
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
  const browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
  const [page, errors] = [await browser.newPage(), [] as Error[]];
  page.on("pageerror", (error) => errors.push(error));
  test.after(async () => {
    await browser.close();
    server.close();
    if (errors.length > 0) throw errors[0];
  });
  await prepare?.(page);
  await page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}/index.html`);
  return page;
}

declare global {
  /** The last node that the page has made, and what listens to it. */
  var tapped: { node: AudioWorkletNode; analyser: AnalyserNode } | undefined;
}

/** Has the page's worklet node listened to. */
export async function tap(page: Page): Promise<void> {
  await page.addInitScript(() => {
    globalThis.AudioWorkletNode = class extends AudioWorkletNode {
      constructor(...args: ConstructorParameters<typeof AudioWorkletNode>) {
        super(...args);
        globalThis.tapped = { node: this, analyser: new AnalyserNode(this.context, { fftSize: 8192 }) };
        this.connect(globalThis.tapped.analyser);
      }
    };
  });
}

/** Waits until the strongest frequency is this one; or, without one, for any sound. */
export async function hears(page: Page, hertz?: number): Promise<void> {
  const isHeard = (wanted?: number) => {
    const analyser = globalThis.tapped?.analyser;
    if (!analyser) return false;
    const levels = new Float32Array(analyser.frequencyBinCount);
    analyser.getFloatFrequencyData(levels);
    const loudest = Math.max(...levels);
    const found = (levels.indexOf(loudest) * analyser.context.sampleRate) / analyser.fftSize;
    return loudest > -60 && Math.abs(found - (wanted ?? found)) < 6;
  };
  await page.waitForFunction(isHeard, hertz);
}
