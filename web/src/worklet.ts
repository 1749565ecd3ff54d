// The processor, which carries orders to an engine and reports back.

import { Engine, type Order, type Report } from "./engine.js";

declare const currentFrame: number;
declare const AudioWorkletProcessor: new () => { readonly port: MessagePort };
declare function registerProcessor(name: string, processor: typeof Processor): void;

const NO_CHANNELS: Float32Array[] = [];

export class Processor extends AudioWorkletProcessor {
  /** There is none before the boot and after a trap. */
  engine?: Engine;
  #isClosed = false;

  constructor() {
    super();
    this.port.onmessage = ({ data }: MessageEvent<Order>) => {
      try {
        const value = this.#obey(data);
        const answer = data.id === undefined ? undefined : { id: data.id, value };
        this.#report(answer, this.engine?.work());
      } catch (error) {
        this.#trap(error);
      }
    };
  }

  process(inputs: Float32Array[][], outputs: Float32Array[][]): boolean {
    try {
      this.engine?.process(currentFrame, inputs[0] ?? NO_CHANNELS, outputs[0]);
      this.#report(undefined, this.engine?.work());
    } catch (error) {
      this.#trap(error);
    }
    if (!this.engine) for (const channel of outputs[0]) channel.fill(0);
    return !this.#isClosed;
  }

  #obey(order: Order): unknown {
    switch (order.method) {
      case "boot":
        this.engine = new Engine(...order.args);
        return;
      case "halt":
      case "close":
        this.engine = undefined;
        this.#isClosed = order.method === "close";
        return;
      default:
        return (this.engine as Record<string, (...args: unknown[]) => unknown> | undefined)?.[order.method](...order.args);
    }
  }

  #report(answer: Report["answer"], isBehind = false, trap?: string): void {
    const instance = this.engine?.instance;
    if (answer || isBehind || trap || instance?.told.length || instance?.released.length) {
      const [told, released] = [instance?.take() ?? [], instance?.released.splice(0) ?? []];
      this.port.postMessage({ told, released, answer, isBehind, trap } satisfies Report);
    }
  }

  #trap(error: unknown): void {
    this.#report(undefined, false, String(error));
    this.engine = undefined;
  }
}

registerProcessor("linac", Processor);
