// Keys that are played by pointer, by their letters, or by Space and Enter.

import { byId, element } from "./dom.js";

/** The letter of each semitone from C on. They go by their place on the keyboard, whatever its layout. */
const LETTERS = "AWSEDFTGYHUJK";
const NAMES = ["C", "C sharp", "D", "D sharp", "E", "F", "F sharp", "G", "G sharp", "A", "A sharp", "B"];

/** `play` starts a MIDI note, and gives a function that releases it. */
export function makePiano(play: (note: number) => () => void): void {
  let octave = 4;
  const releases = new Map<number, () => void>();
  const press = (key: number) => {
    if (releases.has(key)) return;
    keys[key].classList.add("down");
    releases.set(key, play(12 * (octave + 1) + key));
  };
  const lift = (key: number) => {
    keys[key].classList.remove("down");
    releases.get(key)?.();
    releases.delete(key);
  };
  const shift = (by: number) => {
    octave = Math.min(Math.max(octave + by, 1), 7);
    byId("octave").textContent = `C${octave}`;
  };

  const keys = Array.from(LETTERS, (letter, key) => {
    const name = NAMES[key % 12];
    const button = element("button", { className: name.length > 1 ? "black" : "white", ariaLabel: name }, letter);
    button.onpointerdown = () => press(key);
    button.onpointerup = button.onpointerleave = button.onkeyup = button.onblur = (event: Event) => {
      if (!(event instanceof KeyboardEvent) || isPush(event)) lift(key);
    };
    button.onkeydown = (event) => {
      if (isPush(event)) press(key);
    };
    return button;
  });
  byId("piano").append(...keys);
  byId("lower").onclick = () => shift(-1);
  byId("higher").onclick = () => shift(1);

  const keyOf = ({ code }: KeyboardEvent) => (code.startsWith("Key") ? LETTERS.indexOf(code.slice(3)) : -1);
  addEventListener("keydown", (event) => {
    if (event.repeat || event.ctrlKey || event.metaKey || event.altKey) return;
    if (keyOf(event) >= 0) press(keyOf(event));
    if (event.code === "KeyZ" || event.code === "KeyX") shift(event.code === "KeyZ" ? -1 : 1);
  });
  addEventListener("keyup", (event) => {
    if (keyOf(event) >= 0) lift(keyOf(event));
  });
  addEventListener("blur", () => keys.forEach((_, key) => lift(key)));
}

function isPush({ key }: KeyboardEvent): boolean {
  return key === " " || key === "Enter";
}
