// The files that `peers export` has written, and how far two sounds differ.

import { readFileSync } from "node:fs";

/** Tests run in the package's folder. */
export function exported(name: string): Buffer {
  return readFileSync(`build/scores/${name}`);
}

export function linesOf(name: string): string[] {
  return exported(name).toString().trim().split("\n");
}

export function soundOf(name: string, channels: number): Float32Array[] {
  const samples = new Float32Array(new Uint8Array(exported(name)).buffer);
  return Array.from({ length: channels }, (_, channel) =>
    new Float32Array(samples.length / channels).map((_, frame) => samples[frame * channels + channel]),
  );
}

export function peakOf(sound: Float32Array[]): number {
  return Math.max(...sound.map((samples) => samples.reduce((peak, it) => (Math.abs(it) > peak ? Math.abs(it) : peak), 0)));
}

/** Levels below this count as this, so that silence may be matched by near silence. */
const FLOOR = 1e-5;

/** The error of the worst channel, in dB of that channel. Samples at which the reference is not finite are left out. */
export function errorDb(sound: Float32Array[], reference: Float32Array[], first = 0, end = Infinity): number {
  const errors = reference.map((wanted, channel) => {
    let [error, level] = [0, 0];
    const last = Math.min(end, wanted.length);
    for (let frame = first; frame < last; frame++) {
      if (!Number.isFinite(wanted[frame])) continue;
      error += (sound[channel][frame] - wanted[frame]) ** 2;
      level += wanted[frame] ** 2;
    }
    return 10 * Math.log10(error / Math.max(level, (last - first) * FLOOR ** 2));
  });
  return errors.some(Number.isNaN) ? Infinity : Math.max(...errors);
}
