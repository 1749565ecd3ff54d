// The defs that the keys can play, and the sliders of the one that is chosen.

import type { Def, Linac } from "linac";

import { byId, element } from "./dom.js";

interface Instrument {
  def: Def;
  /** What its synths start with. */
  values: Map<string, number>;
  label: HTMLLabelElement;
}

/** The keys set the first two, and the others are numbers of buses and buffers. */
const WITHOUT_SLIDER = /^(freq|gate|out|bus|buf|bufnum)$/;
const MAX_SLIDERS = 64;
/** A def without a gate may or may not end by itself, so it is freed so many seconds after its key is lifted. */
const UNGATED_SECONDS = 2;

export class Instruments {
  readonly #linac: Linac;
  readonly #all = new Map<string, Instrument>();
  readonly #sounding = new Map<number, Instrument>();
  #chosen?: Instrument;
  /** Far above the ids that scores use. */
  #lastNode = 2 ** 30;

  constructor(linac: Linac) {
    this.#linac = linac;
    linac.on("reply", ({ address, args }) => address === "/n_end" && this.#sounding.delete(Number(args[0])));
  }

  /** Adds an instrument, or replaces the one of that name. */
  add(name: string, def: Def, values = new Map<string, number>()): void {
    const radio = element("input", { type: "radio", name: "instrument", onchange: () => this.choose(name) });
    const label = element("label", { title: name }, radio, name);
    this.#all.get(name)?.label.remove();
    this.#all.set(name, { def, values, label });
    byId("instruments").append(label);
  }

  choose(name: string): void {
    const instrument = (this.#chosen = this.#all.get(name) as Instrument);
    (instrument.label.control as HTMLInputElement).checked = true;
    const controls = instrument.def.controls.filter((it) => it.values.length === 1 && !WITHOUT_SLIDER.test(it.name));
    const sliders = controls.slice(0, MAX_SLIDERS).map((it) => this.#slider(instrument, it.name, it.values[0]));
    byId("sliders").replaceChildren(...sliders);
  }

  clear(): void {
    for (const { label } of this.#all.values()) label.remove();
    this.#all.clear();
    this.#sounding.clear();
  }

  /** Starts a MIDI note, and gives a function that releases it. */
  play(note: number): () => void {
    const [instrument, node] = [this.#chosen as Instrument, ++this.#lastNode];
    const freq = 440 * 2 ** ((note - 69) / 12);
    this.#linac.send("/s_new", instrument.def.name, node, 0, 0, "freq", freq, ...[...instrument.values].flat());
    this.#sounding.set(node, instrument);
    const hasGate = instrument.def.controls.some(({ name }) => name === "gate");
    return () => {
      if (hasGate) this.#tell(node, "/n_set", "gate", 0);
      else setTimeout(() => this.#tell(node, "/n_free"), UNGATED_SECONDS * 1000);
    };
  }

  /** Sends a command to a synth that may have just ended, which is then no error. */
  #tell(node: number, address: string, ...args: (string | number)[]): void {
    if (this.#sounding.has(node)) this.#linac.sendAt(0, ["/error", -1], [address, node, ...args]);
  }

  #slider(instrument: Instrument, name: string, usual: number): HTMLLabelElement {
    const [min, max] = rangeOf(name, usual);
    const show = (value: number) => String(Number(value.toPrecision(3)));
    const value = instrument.values.get(name) ?? usual;
    const output = element("output", { ariaHidden: "true" }, show(value));
    const limits = { min: String(min), max: String(max), step: "any" };
    const input = element("input", { type: "range", ...limits, valueAsNumber: value });
    input.oninput = () => {
      instrument.values.set(name, input.valueAsNumber);
      output.value = show(input.valueAsNumber);
      for (const [node, played] of this.#sounding) {
        if (played === instrument) this.#tell(node, "/n_set", name, input.valueAsNumber);
      }
    };
    return element("label", {}, element("span", { title: name }, name), input, output);
  }
}

/** A def file has no ranges, so they are guessed from a control's default. */
function rangeOf(name: string, usual: number): [number, number] {
  const most = Math.abs(usual) < 1 ? 1 : 4 * Math.abs(usual);
  return [name === "pan" || usual < 0 ? -most : 0, most];
}
