import { Linac, type Def, type Source } from "linac";

import { byId, messageOf, say } from "./dom.js";
import { Instruments } from "./instruments.js";
import { makePiano } from "./piano.js";
import { showViews } from "./views.js";

/** Scores count their buffers from 0, so dropped sounds count down from the last. */
let nextBuffer = 1023;
let sampler: Def;
let hasCrashed = false;

const context = new AudioContext();
const linac = await Linac.start(context, { inputs: 0 }).catch((error: unknown) => {
  say(`linac cannot start: ${messageOf(error)}`, "error");
  throw error;
});
const instruments = new Instruments(linac);

/** Runs what the user has asked for, and shows why if it fails. A browser sounds only after such a gesture. */
function attempt(action: () => unknown): Promise<unknown> {
  void context.resume();
  return Promise.resolve()
    .then(action)
    .catch((error: unknown) => say(messageOf(error), "error"));
}

async function loadInstruments(): Promise<void> {
  instruments.clear();
  for (const name of ["keys", "pad", "string"]) {
    instruments.add(name, (await linac.loadDefs(`${name}.scsyndef`))[0]);
  }
  [sampler] = await linac.loadDefs("sampler.scsyndef");
  instruments.choose("keys");
  showCrash(false);
  say("Ready. Play the demo, or the keys below.");
}

function showCrash(crashed: boolean): void {
  hasCrashed = crashed;
  byId("restart").hidden = !crashed;
  for (const id of ["demo", "stop"]) byId(id).toggleAttribute("disabled", crashed);
}

function stopAll(): void {
  linac.send("/clearSched");
  linac.send("/g_freeAll", 0);
}

async function playScore(name: string, score: Source): Promise<void> {
  stopAll();
  say(`Loading ${name}…`);
  const { start, end } = await linac.playScore(score);
  linac.sendAt(end, ["/g_freeAll", 0]);
  // A def or a sound that it lacks is the more useful news.
  if (byId("message").className !== "error") say(`Playing ${name}: ${Math.round(end - start)} seconds.`);
}

/** A def file and a score are known by their first bytes. All else is taken for a sound. */
async function open(file: File): Promise<void> {
  const head = await file.slice(0, 12).text();
  if (head.startsWith("SCgf") || /\.scsyndef$/i.test(file.name)) {
    const defs = await linac.loadDefs(file);
    if (defs.length === 0) throw new Error("it holds no defs");
    for (const def of defs) instruments.add(def.name, def);
    instruments.choose(defs[0].name);
    say(`Loaded ${defs.map(({ name }) => name).join(", ")}. The keys set freq and gate.`);
  } else if (head.includes("#bundle") || /\.osc$/i.test(file.name)) {
    await playScore(file.name, file);
  } else if (/\.scd?$/i.test(file.name)) {
    throw new Error("this is sclang's code. Run it there, and drop what writeDefFile or writeOSCFile makes.");
  } else {
    const sound = await context.decodeAudioData(await file.arrayBuffer()).catch(() => {
      throw new Error("it is no def, no score, and no sound that this browser can decode");
    });
    const getChannelData = (channel: number) => sound.getChannelData(channel % sound.numberOfChannels);
    const buffer = nextBuffer--;
    await linac.loadSound(buffer, { sampleRate: sound.sampleRate, numberOfChannels: 2, getChannelData });
    instruments.add(file.name, sampler, new Map([["buf", buffer]]));
    instruments.choose(file.name);
    say(`Loaded ${file.name}. C4 plays it at its own pitch.`);
  }
}

/** Scores come last, as they may need the defs. An error stays in view, whatever follows it. */
async function openAll(files: File[]): Promise<void> {
  const errors: string[] = [];
  const isScore = (file: File) => Number(/\.osc$/i.test(file.name));
  for (const file of files.sort((a, b) => isScore(a) - isScore(b))) {
    await open(file).catch((error: unknown) => errors.push(`${file.name}: ${messageOf(error)}`));
  }
  if (errors.length > 0) throw new Error(errors.join("\n"));
}

linac.node.connect(context.destination);
showViews(linac.node);
await attempt(loadInstruments);

linac.on("reply", ({ address, args }) => {
  if (address === "/fail") say(args.slice(0, 2).join(" "), "error");
  if (address === "/status.reply") {
    byId("synths").textContent = String(args[2]);
    byId("load").textContent = `${Math.round(Number(args[5]))}%`;
  }
});
linac.on("post", (text) => console.log(text.trimEnd()));
linac.on("crash", (error) => {
  showCrash(true);
  say(error.message, "error");
});
setInterval(() => hasCrashed || linac.send("/status"), 200);

makePiano((note) => {
  void context.resume();
  if (hasCrashed) return () => undefined;
  const release = instruments.play(note);
  return () => hasCrashed || release();
});
byId("demo").onclick = () => attempt(() => playScore("the demo", "demo.osc"));
byId("stop").onclick = () => attempt(stopAll).then(() => say("Stopped."));
byId("restart").onclick = () => attempt(() => linac.restart().then(loadInstruments));

const chooser = byId("files") as HTMLInputElement;
chooser.onchange = () => {
  const files = [...(chooser.files ?? [])];
  // Choosing the same file again is then a change too.
  chooser.value = "";
  void attempt(() => openAll(files));
};
for (const type of ["dragover", "dragleave", "drop"] as const) {
  addEventListener(type, (event) => {
    event.preventDefault();
    document.body.classList.toggle("dragging", type === "dragover");
    const files = [...(event.dataTransfer?.files ?? [])];
    if (type === "drop") void attempt(() => openAll(files));
  });
}
