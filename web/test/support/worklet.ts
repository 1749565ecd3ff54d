// Just enough of Web Audio to run a worklet's file in Node, one render quantum at a time.

import { readFileSync } from "node:fs";
import { setImmediate } from "node:timers/promises";

import { Linac, type Options } from "linac";

import type { Processor } from "../../src/worklet.js";

export const SAMPLE_RATE = 48_000;
export const QUANTUM = 128;

/** As in a browser, a message is a copy, and arrives later. */
export class Port {
  onmessage?: (event: { data: unknown }) => unknown;
  other?: Port;
  static inFlight = 0;

  postMessage(message: unknown): void {
    const { other } = this;
    if (!other) return;
    const data = structuredClone(message);
    Port.inFlight++;
    void setImmediate().then(() => {
      Port.inFlight--;
      other.onmessage?.({ data });
    });
  }
}

export interface AnyProcessor {
  port: Port;
  process(inputs: Float32Array[][], outputs: Float32Array[][]): boolean;
}

/** Evaluates a worklet's file, and makes the processor that it registers. */
export function processorOf(file: URL): AnyProcessor {
  let made: AnyProcessor | undefined;
  class Base {
    port = new Port();
  }
  const source = readFileSync(file, "utf8").replace(/^export \{[^}]*\};$/m, "");
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- A browser too evaluates it in a scope of its own.
  const evaluate = new Function("AudioWorkletProcessor", "registerProcessor", source) as (...scope: unknown[]) => void;
  evaluate(Base, (_name: string, registered: new () => AnyProcessor) => (made = new registered()));
  return made as AnyProcessor;
}

const scope = Object.assign(globalThis, { sampleRate: SAMPLE_RATE, currentFrame: 0, currentTime: 0 });

export function setClock(frame: number): void {
  scope.currentFrame = frame;
  scope.currentTime = frame / SAMPLE_RATE;
}

export function silence(channels: number, frames: number): Float32Array[] {
  return Array.from({ length: channels }, () => new Float32Array(frames));
}

/** A live server, whose blocks are computed when a test says so. */
export class Rig {
  frame = 0;

  private constructor(
    readonly linac: Linac,
    readonly processor: AnyProcessor & Pick<Processor, "engine">,
    readonly outputs: number,
  ) {}

  static async start(options: Options = {}): Promise<Rig> {
    const processor = processorOf(new URL(import.meta.resolve("linac/worklet.js")));
    class AudioWorkletNode {
      port = Object.assign(new Port(), { other: processor.port });
      constructor(readonly context: unknown) {
        processor.port.other = this.port;
      }
      disconnect(): void {}
    }
    Object.assign(globalThis, { AudioWorkletNode });
    const context = { sampleRate: SAMPLE_RATE, currentTime: 0, audioWorklet: { addModule: () => undefined } };
    const linac = await Linac.start(context as unknown as AudioContext, options);
    return new Rig(linac, processor, options.outputs ?? 2);
  }

  get exports() {
    return (this.processor.engine as NonNullable<Processor["engine"]>).instance.exports;
  }

  /** Waits until no message is on its way. */
  async settle(): Promise<void> {
    do await setImmediate();
    while (Port.inFlight > 0);
  }

  /** Computes whole quanta, after all that has been sent. */
  async play(frames: number, input: Float32Array[] = []): Promise<Float32Array[]> {
    await this.settle();
    const sound = silence(this.outputs, Math.ceil(frames / QUANTUM) * QUANTUM);
    for (let first = 0; first < frames; first += QUANTUM, this.frame += QUANTUM) {
      const quantum = (samples: Float32Array) => samples.subarray(first, first + QUANTUM);
      setClock(this.frame);
      this.processor.process([input.map(quantum)], [sound.map(quantum)]);
    }
    await this.settle();
    return sound;
  }
}
