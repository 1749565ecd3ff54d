// A writer of SynthDef files, for small patches.

/** A constant, or an output of a unit. */
export type Input = number | readonly [unit: number, output: number];

export class Graph {
  readonly #constants: number[] = [];
  readonly #units: Buffer[] = [];

  /** Adds a unit, and gives its first output. */
  add(rate: "ir" | "kr" | "ar", name: string, inputs: Input[], outputs = 1, special = 0): [number, number] {
    const code = ["ir", "kr", "ar"].indexOf(rate);
    const wires = inputs.flatMap((input) => (typeof input === "number" ? [-1, this.#constants.push(input) - 1] : input));
    const head = [text(name), Buffer.of(code), ints(inputs.length, outputs), Buffer.of(0, special)];
    return [this.#units.push(Buffer.concat([...head, ints(...wires), Buffer.alloc(outputs, code)])) - 1, 0];
  }

  ar(name: string, ...inputs: Input[]): Input {
    return this.add("ar", name, inputs);
  }

  times(signal: Input, gain: Input): Input {
    return this.add("ar", "BinaryOpUGen", [signal, gain], 1, 2);
  }

  toFile(name: string): Buffer {
    const constants = Buffer.from(Float32Array.from(this.#constants).buffer).swap32();
    const head = [Buffer.from("SCgf"), ints(2), Buffer.of(0, 1), text(name), ints(this.#constants.length), constants];
    return Buffer.concat([...head, ints(0, 0, this.#units.length), ...this.#units, Buffer.of(0, 0)]);
  }
}

function text(name: string): Buffer {
  return Buffer.concat([Buffer.of(Buffer.byteLength(name)), Buffer.from(name)]);
}

function ints(...values: number[]): Buffer {
  return Buffer.from(Int32Array.from(values).buffer).swap32();
}

/** A def that adds some signals to the first buses. */
export function defOf(name: string, sound: (graph: Graph) => Input[], out = "Out"): Buffer {
  const graph = new Graph();
  graph.add("ar", out, [0, ...sound(graph)], 0);
  return graph.toFile(name);
}

/** A def of so many sines, each on its way to the first bus. */
export function organOf(name: string, partials: number): Buffer {
  const graph = new Graph();
  for (let at = 0; at < partials; at++) {
    graph.add("ar", "Out", [0, graph.times(graph.ar("SinOsc", 100 + 7 * at, 0), 1 / partials)], 0);
  }
  return graph.toFile(name);
}

/** Feedback that dies away within seconds. Each takes a signal. */
export const FEEDBACK: Record<string, (graph: Graph, signal: Input) => Input> = {
  FreeVerb: (graph, signal) => graph.ar("FreeVerb", signal, 1, 0, 0.5),
  GVerb: (graph, signal) => graph.add("ar", "GVerb", [signal, 10, 0.3, 0.5, 0.5, 15, 0, 0.7, 0.5, 20], 2),
  CombL: (graph, signal) => graph.ar("CombL", signal, 0.01, 0.01, 0.3),
  "CombC, moving": (graph, signal) => graph.ar("CombC", signal, 0.02, graph.add("kr", "Line", [0.01, 0.02, 99, 0]), 0.3),
  "CombN, modulated": (graph, signal) => graph.ar("CombN", signal, 0.02, graph.ar("Line", 0.01, 0.02, 99, 0), 0.3),
  AllpassN: (graph, signal) => graph.ar("AllpassN", signal, 0.01, 0.01, 0.3),
  Pluck: (graph, signal) => graph.ar("Pluck", signal, graph.ar("Impulse", 10, 0), 0.01, 0.01, 0.3, 0.3),
  Ringz: (graph, signal) => graph.ar("Ringz", signal, 440, 0.3),
  Amplitude: (graph, signal) => graph.ar("Amplitude", signal, 0.01, 0.1),
  LocalIn: (graph, signal) => {
    const loop = graph.ar("MulAdd", graph.ar("LocalIn", 0), 0.97, signal);
    graph.add("ar", "LocalOut", [loop], 0);
    return loop;
  },
};
