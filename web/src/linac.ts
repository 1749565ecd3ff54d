import { describeDefs, loadModule, piecesOf, read, readScore, shapeOf, splitScore, text } from "./files.js";
import type { Def, Samples, Score, Source } from "./files.js";
import { OUT_OF_MEMORY, Role, Topic, type Told } from "./instance.js";
import { Link } from "./link.js";
import { settingsOf, type Options, type Settings } from "./options.js";
import { decode, delay, encode, encodeBundle, type Arg, type Message, type Reply } from "./osc.js";

/** The events of a {@link Linac}, with what the `detail` of each holds. */
export interface Events {
  /** Every message from the server, `/fail`, `/n_end` and `/tr` among them. */
  reply: Reply;
  /** Text that scsynth would print, with its line ends. */
  post: string;
  /** The engine has trapped, and is silent until {@link Linac.restart}. */
  crash: Error;
}

interface Request {
  failures: string[];
  resolve(failures: string[]): void;
  reject(error: Error): void;
}

/** The client that all plain messages come from. Each request is a client of its own, so its `/fail` is known. */
const PAGE = 1;
/** The packets of a score that the worklet is given at a time. */
const PACKETS_A_CALL = 64;
/** The seconds between loading a score and its start. */
const SCORE_LATENCY = 0.1;

/** A server in an `AudioWorklet`. */
export class Linac extends EventTarget {
  /** Its inputs and outputs. Connect it to hear it. */
  readonly node: AudioWorkletNode;
  readonly #module: WebAssembly.Module;
  readonly #settings: Settings;
  readonly #link: Link;
  readonly #requests = new Map<number, Request>();
  #lastClient = PAGE;

  /** Starts a server, which is registered for notifications. The context may be offline, or suspended. */
  static async start(context: BaseAudioContext, options: Options & { workletUrl?: string | URL } = {}) {
    const settings = settingsOf(options, context.sampleRate);
    if (!("audioWorklet" in context)) throw new Error("an AudioWorklet needs a page from https or localhost");
    const worklet = context.audioWorklet.addModule(options.workletUrl ?? new URL("./worklet.js", import.meta.url));
    const [module] = await Promise.all([loadModule(options.wasmUrl), worklet]);
    const linac = new Linac(context, module, settings);
    await linac.restart();
    return linac;
  }

  private constructor(context: BaseAudioContext, module: WebAssembly.Module, settings: Settings) {
    super();
    this.#module = module;
    this.#settings = settings;
    this.node = new AudioWorkletNode(context, "linac", {
      numberOfInputs: Math.min(settings.inputs, 1),
      channelCount: Math.max(settings.inputs, 1),
      channelCountMode: "explicit",
      channelInterpretation: "discrete",
      outputChannelCount: [settings.outputs],
    });
    this.#link = new Link(this.node.port, {
      hear: (told) => this.#hear(told),
      crash: (error) => {
        this.#reject(error);
        this.#emit("crash", error);
      },
    });
  }

  /** Listens to an event, and gives a function that ends the listening. */
  on<Name extends keyof Events>(name: Name, listener: (detail: Events[Name]) => void): () => void {
    const hear = (event: Event) => listener((event as CustomEvent<Events[Name]>).detail);
    this.addEventListener(name, hear);
    return () => this.removeEventListener(name, hear);
  }

  /** Sends a message, which is performed before the next block. */
  send(address: string, ...args: Arg[]): void {
    this.sendPacket(encode([address, ...args]));
  }

  /** Sends a bundle, for a time on the clock of the context's `currentTime`. */
  sendAt(seconds: number, ...messages: Message[]): void {
    this.sendPacket(encodeBundle(seconds, messages));
  }

  /** Sends any OSC packet. Time tags count from the context's start. */
  sendPacket(packet: Uint8Array): void {
    this.#link.post("send", PAGE, [packet]);
  }

  /** Waits until all commands so far are done, but for those that wait for their time. */
  async sync(): Promise<void> {
    await this.#request(++this.#lastClient, []);
  }

  /** Loads a `.scsyndef` file. Rejects with the cause if any of its defs is refused. */
  async loadDefs(source: Source): Promise<Def[]> {
    const [file, client] = [await read(source), ++this.#lastClient];
    await this.#perform(client, this.#link.defsMessage(client, file));
    return describeDefs(this.#module, file);
  }

  /** Fills a buffer with samples, or with a file that the browser decodes at the context's sample rate. */
  async loadSound(buffer: number, source: Source | Samples): Promise<Samples> {
    const sound = typeof source === "object" && "getChannelData" in source ? source : await this.#decode(source);
    const client = ++this.#lastClient;
    const address = await this.#link.call("reserveSound", client, ...shapeOf(sound));
    if (!address) throw new Error(OUT_OF_MEMORY);
    for (const [offset, samples] of piecesOf(sound)) {
      await this.#link.call("writeSamples", address + offset, samples);
    }
    await this.#perform(client, ["/b_allocRead", buffer, ""]);
    return sound;
  }

  /** Loads a score's defs and buffers, and schedules the rest. Gives the times at which it starts and ends. */
  async playScore(score: Score, at?: number): Promise<{ start: number; end: number }> {
    const { preparations, bundles } = splitScore(this.#module, await readScore(score));
    if (bundles.length === 0) throw new Error("the score is empty");
    for (const message of preparations) await this.#link.call("send", PAGE, [message]);
    await this.sync();
    const start = at ?? this.node.context.currentTime + (this.#isOffline ? 0 : SCORE_LATENCY);
    const seconds = bundles.reduce((last, bundle) => Math.max(last, delay(bundle, start)), 0);
    for (let first = 0; first < bundles.length; first += PACKETS_A_CALL) {
      await this.#link.call("send", PAGE, bundles.slice(first, first + PACKETS_A_CALL));
    }
    return { start, end: start + seconds };
  }

  /** Starts again with no nodes, defs or buffers, as after a crash. The node keeps its connections. */
  async restart(): Promise<void> {
    this.#stop("halt", "linac is restarting");
    await this.#link.boot(this.#module, this.#isOffline ? Role.Offline : Role.Live, this.#settings);
    this.send("/notify", 1);
  }

  /** Ends the server for good, and lets its memory go. */
  close(): void {
    this.#stop("close", "linac is closed");
    this.node.disconnect();
  }

  get #isOffline(): boolean {
    return "startRendering" in this.node.context;
  }

  async #decode(source: Source): Promise<Samples> {
    const { buffer } = await read(source);
    return this.node.context.decodeAudioData(buffer).catch((cause: unknown) => {
      throw new Error("this browser cannot decode the sound: WAV, FLAC and MP3 are safe", { cause });
    });
  }

  /** Sends messages, waits until they are done, and gives the reasons of those that have failed. */
  #request(client: number, messages: Message[]): Promise<string[]> {
    return new Promise((resolve, reject) => {
      this.#link.post("send", client, [...messages, ["/sync", -client] as const].map(encode));
      this.#requests.set(client, { failures: [], resolve, reject });
    });
  }

  async #perform(client: number, message: Message): Promise<void> {
    const failures = await this.#request(client, [message]);
    if (failures.length > 0) throw new Error(failures.join("\n"));
  }

  #hear({ topic, client, bytes }: Told): void {
    if (topic === Topic.Post) this.#emit("post", text(bytes));
    if (topic !== Topic.Reply) return;
    const [reply, request] = [decode(bytes), this.#requests.get(client)];
    if (request && reply.address === "/synced") {
      this.#requests.delete(client);
      request.resolve(request.failures);
      return;
    }
    if (reply.address === "/fail") request?.failures.push(String(reply.args[1]));
    this.#emit("reply", reply);
  }

  #emit<Name extends keyof Events>(name: Name, detail: Events[Name]): void {
    this.dispatchEvent(new CustomEvent(name, { detail }));
  }

  #stop(method: "halt" | "close", reason: string): void {
    const error = new Error(reason);
    this.#link.stop(method, error);
    this.#reject(error);
  }

  #reject(error: Error): void {
    for (const request of this.#requests.values()) request.reject(error);
    this.#requests.clear();
  }
}
