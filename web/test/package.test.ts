// The package as `npm pack` makes it, installed outside the checkout.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { after, test } from "node:test";

import { hears, openPage, tap } from "./support/browser.js";
import { defOf } from "./support/defs.js";

const folder = mkdtempSync(join(tmpdir(), "linac-"));
after(() => rmSync(folder, { recursive: true }));

function run(program: string, ...args: string[]): string {
  return execFileSync(program, args, { cwd: folder, encoding: "utf8" }).trim();
}

writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
run("npm", "install", "--offline", "--no-audit", run("npm", "pack", "--silent", "--ignore-scripts", resolve(".")));
copyFileSync("build/page/keys.scsyndef", join(folder, "keys.scsyndef"));
writeFileSync(join(folder, "echo.scsyndef"), defOf("echo", (graph) => [graph.ar("In", 2)], "OffsetOut"));

/** The manual's example in this language. */
function example(language: string): string {
  return readFileSync("../docs/web.md", "utf8").split("```" + `${language}\n`)[1].split("```")[0];
}

test("the manual's render runs in Node, and fits the package's types", () => {
  writeFileSync(join(folder, "render.js"), example("js"));
  assert.match(run(process.execPath, "render.js"), /^96064 \[\]$/);
  const strictly = ["--noEmit", "--strict", "--allowJs", "--checkJs", "--module", "nodenext"];
  run(resolve("node_modules/.bin/tsc"), ...strictly, "render.js");
});

test("the manual's page sounds, and an OfflineAudioContext renders inputs at their sample", async (context) => {
  assert.ok(example("html").trim().split("\n").length <= 10);
  writeFileSync(join(folder, "index.html"), example("html"));
  const page = await openPage(context, folder, tap);
  await page.getByRole("button").click();
  await hears(page);

  const edges = await page.evaluate(async (url) => {
    const { Linac } = (await import(url)) as typeof import("linac");
    const offline = new OfflineAudioContext(2, 48_000, 48_000);
    const [linac, source] = [await Linac.start(offline), new ConstantSourceNode(offline, { offset: 0.25 })];
    source.connect(linac.node).connect(offline.destination);
    source.start();
    await linac.loadDefs("echo.scsyndef");
    await linac.playScore([[0.101, ["/s_new", "echo", 5]], [0.5, ["/n_free", 5]]]);
    const [samples] = [(await offline.startRendering()).getChannelData(0)];
    const missing = await linac.loadDefs("none.scsyndef").catch(String);
    return [samples.indexOf(0.25), samples[23_000], samples[25_000], missing];
  }, "/node_modules/linac/dist/index.js");
  assert.deepEqual(edges, [4848, 0.25, 0, "Error: cannot fetch none.scsyndef: status 404"]);
});
