// The page's end of the port to the worklet. It also compiles the worklet's defs.

import type { Methods, Order, Report } from "./engine.js";
import { text } from "./files.js";
import { Instance, Role, Topic, type Told } from "./instance.js";
import type { Settings } from "./options.js";
import { encode, type Message } from "./osc.js";

const REQUEST_HEAD = 3;

interface Listener {
  hear(told: Told): void;
  crash(error: Error): void;
}

export class Link {
  readonly #port: MessagePort;
  readonly #listener: Listener;
  readonly #calls = new Map<number, { resolve(value: unknown): void; reject(error: Error): void }>();
  /** For each client, the `/d_recv` that its next one stands for. */
  readonly #heldBack = new Map<number, Uint8Array>();
  #lastCall = 0;
  #compiler?: Instance;
  /** Why no engine runs, while none does. */
  #stopped?: Error = new Error("linac has not started");

  constructor(port: MessagePort, listener: Listener) {
    this.#port = port;
    this.#listener = listener;
    port.onmessage = ({ data }: MessageEvent<Report>) => this.#receive(data);
  }

  async boot(module: WebAssembly.Module, role: Role, settings: Settings): Promise<void> {
    this.#compiler = role === Role.Live ? new Instance(module).boot(Role.Compiler, settings) : undefined;
    await this.#ask({ method: "boot", args: [module, role, settings] });
    this.#stopped = undefined;
  }

  /** Ends the engine, and with `close` the processor too. All that waits for it is rejected. */
  stop(method: "halt" | "close", reason: Error): void {
    this.#port.postMessage({ method, args: [] } satisfies Order);
    this.#stopped = reason;
    for (const call of this.#calls.values()) call.reject(reason);
    this.#calls.clear();
    this.#heldBack.clear();
  }

  /** Gives the `/d_recv` that a client should send. If the file is compiled here, it need not visit the worklet. */
  defsMessage(client: number, file: Uint8Array): Message {
    if (!this.#compiler) return ["/d_recv", file];
    this.#heldBack.set(client, encode(["/d_recv", file]));
    return ["/d_recv"];
  }

  post<M extends keyof Methods>(method: M, ...args: Parameters<Methods[M]>): void {
    if (this.#stopped) throw this.#stopped;
    this.#port.postMessage({ method, args });
  }

  /** Like `post`, but gives the result. Waiting for that lets the worklet compute blocks between two calls. */
  async call<M extends keyof Methods>(method: M, ...args: Parameters<Methods[M]>): Promise<ReturnType<Methods[M]>> {
    if (this.#stopped) throw this.#stopped;
    return (await this.#ask({ method, args } as Order)) as ReturnType<Methods[M]>;
  }

  #ask(order: Order): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.#calls.set(++this.#lastCall, { resolve, reject });
      this.#port.postMessage({ ...order, id: this.#lastCall });
    });
  }

  #receive({ told, released, answer, isBehind, trap }: Report): void {
    if (!this.#stopped) {
      for (const address of released) this.#compiler?.exports.take_back(address);
      if (isBehind) this.post("idle");
      for (const item of told) {
        if (item.topic === Topic.Compile) void this.#compile(item);
        else this.#listener.hear(item);
      }
    }
    if (answer) {
      this.#calls.get(answer.id)?.resolve(answer.value);
      this.#calls.delete(answer.id);
    }
    if (trap) this.#crash(trap, told);
  }

  async #compile({ client, bytes }: Told): Promise<void> {
    const compiler = this.#compiler as Instance;
    const message = this.#heldBack.get(client);
    this.#heldBack.delete(client);
    try {
      // A request begins with its depth and its quietness, which are zero for a message that has been held back.
      const request = message ? new Uint8Array(REQUEST_HEAD + message.length) : bytes;
      if (message) request.set(message, REQUEST_HEAD);
      const address = compiler.given(request).compile(client);
      for (const piece of compiler.take()) await this.call("writeImage", piece.bytes);
      this.post("install", address);
    } catch (error) {
      if (!this.#stopped && compiler === this.#compiler) this.#crash(String(error), compiler.take());
    }
  }

  /** A panic tells its message, and then traps. */
  #crash(trap: string, told: Told[]): void {
    const panic = told.find(({ topic }) => topic === Topic.Panic);
    const error = new Error(`linac has crashed: ${panic ? text(panic.bytes) : trap}`);
    this.stop("halt", error);
    this.#listener.crash(error);
  }
}
