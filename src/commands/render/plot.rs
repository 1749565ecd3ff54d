//! A picture of a render, gathered as the sound goes by: waveforms above a spectrogram.

use std::collections::VecDeque;
use std::f32::consts::PI;
use std::path::Path;

use linac_dsp::fft::{magnitudes, spectrum_of};

use super::canvas::{Canvas, Colour, LETTER};
use crate::commands::Outcome;

const COLUMNS: usize = 1100;
const LEFT: usize = 80;
const RIGHT: usize = 80;
/// The room above and below each panel.
const GAP: usize = 28;
const WAVE_HEIGHT: usize = 121;
const SPECTRUM_HEIGHT: usize = 400;
/// The most channels whose waveforms are drawn. The spectrogram is of the mean of all.
const MAX_WAVES: usize = 8;
const FFT_SIZE: usize = 4096;
const LOWEST_HZ: f32 = 20.0;
const QUIETEST_DB: f32 = -100.0;

const GROUND: Colour = [18, 18, 24];
const PANEL: Colour = [30, 32, 42];
const INK: Colour = [210, 212, 220];
const WAVE: Colour = [90, 180, 230];
const CLIPPED: Colour = [240, 80, 70];
/// From the quietest to full scale.
const HEAT: [Colour; 5] = [[0, 0, 6], [70, 16, 110], [190, 55, 90], [250, 160, 40], [255, 255, 220]];

pub struct Plot {
    seconds: f64,
    rate: f64,
    channels: usize,
    frames: u64,
    /// The lowest and highest sample of each drawn channel, column by column.
    extremes: Vec<[[f32; 2]; MAX_WAVES]>,
    /// The latest frames, mixed.
    recent: VecDeque<f32>,
    /// The level of each bin, in the columns so far.
    spectra: Vec<Vec<f32>>,
}

impl Plot {
    pub fn new(seconds: f64, rate: f64, channels: usize) -> Self {
        Self {
            seconds: seconds.max(1.0 / rate),
            rate,
            channels,
            frames: 0,
            extremes: vec![[[0.0; 2]; MAX_WAVES]; COLUMNS],
            recent: vec![0.0; FFT_SIZE].into(),
            spectra: Vec::new(),
        }
    }

    /// Takes the next interleaved frames.
    pub fn take(&mut self, samples: &[f32]) {
        for frame in samples.chunks_exact(self.channels) {
            let column = self.column_of(self.frames).min(COLUMNS - 1);
            for ([low, high], &sample) in self.extremes[column].iter_mut().zip(frame) {
                (*low, *high) = (low.min(sample), high.max(sample));
            }
            self.hear(frame.iter().filter(|sample| sample.is_finite()).sum::<f32>() / self.channels as f32);
        }
    }

    fn column_of(&self, frame: u64) -> usize {
        (frame as f64 / (self.seconds * self.rate) * COLUMNS as f64) as usize
    }

    /// A column's spectrum is taken when the middle of the window reaches it.
    fn hear(&mut self, sample: f32) {
        self.recent.pop_front();
        self.recent.push_back(sample);
        self.frames += 1;
        let Some(middle) = self.frames.checked_sub(FFT_SIZE as u64 / 2) else { return };
        let due = (self.column_of(middle) + 1).min(COLUMNS);
        if self.spectra.len() < due {
            self.spectra.resize(due, self.spectrum());
        }
    }

    fn spectrum(&self) -> Vec<f32> {
        // A Hann window, scaled so that a sine at full scale is at 0 dB.
        let window =
            |index: usize| (PI * index as f32 / FFT_SIZE as f32).sin().powi(2) * 4.0 / FFT_SIZE as f32;
        let samples: Vec<_> =
            self.recent.iter().enumerate().map(|(index, sample)| sample * window(index)).collect();
        magnitudes(&spectrum_of(&samples).unwrap_or_default())
    }

    pub fn save(mut self, path: &Path) -> Outcome {
        while self.spectra.len() < COLUMNS {
            self.hear(0.0);
        }
        let waves = self.channels.min(MAX_WAVES);
        let top_of = |panel: usize| GAP + panel * (WAVE_HEIGHT + GAP);
        let bottom = top_of(waves) + SPECTRUM_HEIGHT;
        let mut canvas = Canvas::new(LEFT + COLUMNS + RIGHT, bottom + GAP + 2 * LETTER, GROUND);
        (0..waves).for_each(|channel| self.draw_wave(&mut canvas, channel, top_of(channel)));
        self.draw_spectrogram(&mut canvas, top_of(waves));
        draw_key(&mut canvas, top_of(waves));
        self.draw_times(&mut canvas, bottom);
        Ok(std::fs::write(path, canvas.to_png()?)?)
    }

    fn draw_wave(&self, canvas: &mut Canvas, channel: usize, top: usize) {
        let row_of =
            |sample: f32| top + ((1.0 - sample.clamp(-1.0, 1.0)) * (WAVE_HEIGHT / 2) as f32).round() as usize;
        canvas.write(LEFT, top - LETTER - 4, &format!("Channel {}: amplitude", channel + 1), INK);
        canvas.fill(LEFT..LEFT + COLUMNS, top..top + WAVE_HEIGHT, PANEL);
        for (x, [low, high]) in (LEFT..).zip(self.extremes.iter().map(|column| column[channel])) {
            let colour = if low < -1.0 || high > 1.0 { CLIPPED } else { WAVE };
            canvas.fill(x..x + 1, row_of(high)..row_of(low) + 1, colour);
        }
        [-1.0, -0.5, 0.0, 0.5, 1.0]
            .into_iter()
            .for_each(|level| mark_row(canvas, row_of(level), &level.to_string()));
    }

    fn draw_spectrogram(&self, canvas: &mut Canvas, top: usize) {
        let highest = self.rate as f32 / 2.0;
        let span = (highest / LOWEST_HZ).max(2.0);
        let bin_of = |row: usize| {
            (span.powf(-(row as f32) / SPECTRUM_HEIGHT as f32) * (FFT_SIZE / 2) as f32).round() as usize
        };
        canvas.write(LEFT, top - LETTER - 4, "Spectrogram: frequency in Hz, level in dB", INK);
        for row in 0..SPECTRUM_HEIGHT {
            let bins = bin_of(row + 1)..=bin_of(row);
            for (x, spectrum) in (LEFT..).zip(&self.spectra) {
                let level = spectrum[bins.clone()].iter().copied().fold(0.0, f32::max);
                canvas.fill(x..x + 1, top + row..top + row + 1, heat(20.0 * level.log10()));
            }
        }
        for hertz in round_numbers(10.0).skip(1).take_while(|&hertz| hertz <= highest.into()) {
            let row = (highest / hertz as f32).log(span) * SPECTRUM_HEIGHT as f32;
            mark_row(canvas, top + row as usize, &hertz.to_string());
        }
    }

    fn draw_times(&self, canvas: &mut Canvas, top: usize) {
        let step = round_numbers(1e-9).find(|step| self.seconds / step <= 12.0).unwrap_or(self.seconds);
        let decimals = (-step.log10() - 1e-6).ceil().max(0.0) as usize;
        for time in (0..=(self.seconds / step + 1e-6) as usize).map(|count| count as f64 * step) {
            let (x, label) =
                (LEFT + (time / self.seconds * COLUMNS as f64) as usize, format!("{time:.decimals$}"));
            canvas.fill(x..x + 1, top..top + 5, INK);
            canvas.write(x - label.len() * LETTER / 2, top + LETTER, &label, INK);
        }
        canvas.write(LEFT + COLUMNS / 2 - 7 * LETTER, top + 3 * LETTER, "Time in seconds", INK);
    }
}

/// 1, 2, 5, 10, 20 and so on, times `first`.
fn round_numbers(first: f64) -> impl Iterator<Item = f64> {
    (0..24).flat_map(move |power| [1.0, 2.0, 5.0].map(|digit| digit * first * 10_f64.powi(power)))
}

fn mark_row(canvas: &mut Canvas, row: usize, label: &str) {
    canvas.fill(LEFT - 5..LEFT, row..row + 1, INK);
    canvas.write(LEFT.saturating_sub((label.len() + 1) * LETTER), row - LETTER / 2, label, INK);
}

fn draw_key(canvas: &mut Canvas, top: usize) {
    let left = LEFT + COLUMNS + 12;
    for row in 0..=SPECTRUM_HEIGHT {
        let level = QUIETEST_DB * row as f32 / SPECTRUM_HEIGHT as f32;
        canvas.fill(left..left + 14, top + row..top + row + 1, heat(level));
        if row.is_multiple_of(SPECTRUM_HEIGHT / 5) {
            canvas.write(left + 20, top + row - LETTER / 2, &(level as i32).to_string(), INK);
        }
    }
}

fn heat(decibels: f32) -> Colour {
    let place = (1.0 - decibels / QUIETEST_DB).clamp(0.0, 1.0) * (HEAT.len() - 1) as f32;
    let below = (place as usize).min(HEAT.len() - 2);
    std::array::from_fn(|part| {
        let [low, high] = [HEAT[below][part], HEAT[below + 1][part]].map(f32::from);
        (low + (high - low) * (place - below as f32)) as u8
    })
}
