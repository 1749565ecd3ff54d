// The scope and the spectrum.

import { byId } from "./dom.js";

const SCOPE_FRAMES = 1024;
const [LOWEST_HZ, HIGHEST_HZ] = [30, 20_000];
const FLOOR_DB = -100;

export function showViews(source: AudioNode): void {
  const analyser = new AnalyserNode(source.context, { fftSize: 4096, smoothingTimeConstant: 0.6 });
  source.connect(analyser);
  const [samples, levels] = [new Float32Array(analyser.fftSize), new Float32Array(analyser.frequencyBinCount)];
  const binAt = (x: number) =>
    (LOWEST_HZ * (HIGHEST_HZ / LOWEST_HZ) ** x * analyser.fftSize) / source.context.sampleRate;

  const draw = () => {
    analyser.getFloatTimeDomainData(samples);
    // Starting where the wave rises through zero makes a steady note stand still.
    const rise = samples.subarray(0, -SCOPE_FRAMES).findIndex((sample, at) => sample <= 0 && samples[at + 1] > 0);
    const shown = samples.subarray(Math.max(rise, 0)).subarray(0, SCOPE_FRAMES);
    const scale = shown.reduce((peak, sample) => Math.max(peak, Math.abs(sample)), 0.25);
    plot("scope", (x) => 0.4 + (0.34 * shown[Math.floor(x * SCOPE_FRAMES)]) / scale);

    analyser.getFloatFrequencyData(levels);
    plot("spectrum", (x, step) => {
      const loudest = Math.max(FLOOR_DB, ...levels.subarray(Math.round(binAt(x)), Math.round(binAt(x + step)) + 1));
      return 1.03 - loudest / FLOOR_DB;
    });
    requestAnimationFrame(draw);
  };
  draw();
}

/** Draws a curve. Both its axes go from 0 to 1. */
function plot(id: string, heightAt: (x: number, step: number) => number): void {
  const canvas = byId(id) as HTMLCanvasElement;
  const width = (canvas.width = Math.round(canvas.clientWidth * devicePixelRatio));
  const height = (canvas.height = Math.round(canvas.clientHeight * devicePixelRatio));
  const pen = canvas.getContext("2d") as CanvasRenderingContext2D;
  for (let x = 0; x < width; x++) pen.lineTo(x, height * (1 - heightAt(x / width, 1 / width)));
  pen.strokeStyle = getComputedStyle(canvas).color;
  pen.lineWidth = 1.5 * devicePixelRatio;
  pen.lineJoin = "round";
  pen.stroke();
}
