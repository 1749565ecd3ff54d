//! Pixels, with lettering.

use std::ops::Range;

use font8x8::legacy::BASIC_LEGACY;

use crate::commands::Outcome;

/// Red, green and blue.
pub type Colour = [u8; 3];

/// The width and height of a letter.
pub const LETTER: usize = 8;

pub struct Canvas {
    width: usize,
    pixels: Vec<Colour>,
}

impl Canvas {
    pub fn new(width: usize, height: usize, ground: Colour) -> Self {
        Self { width, pixels: vec![ground; width * height] }
    }

    /// Paints as much of a rectangle as is on the canvas.
    pub fn fill(&mut self, columns: Range<usize>, rows: Range<usize>, colour: Colour) {
        for row in self.pixels.chunks_mut(self.width).take(rows.end).skip(rows.start) {
            row.iter_mut().take(columns.end).skip(columns.start).for_each(|pixel| *pixel = colour);
        }
    }

    /// Writes ASCII, from its upper left corner.
    pub fn write(&mut self, left: usize, top: usize, text: &str, colour: Colour) {
        for (index, glyph) in
            text.bytes().filter_map(|letter| BASIC_LEGACY.get(usize::from(letter))).enumerate()
        {
            for (y, bits) in (top..).zip(glyph) {
                for x in (0..LETTER).filter(|bit| bits >> bit & 1 == 1).map(|bit| left + index * LETTER + bit)
                {
                    self.fill(x..x + 1, y..y + 1, colour);
                }
            }
        }
    }

    pub fn to_png(&self) -> Outcome<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut encoder =
            png::Encoder::new(&mut bytes, self.width as u32, (self.pixels.len() / self.width) as u32);
        encoder.set_color(png::ColorType::Rgb);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.pixels.as_flattened())?;
        writer.finish()?;
        Ok(bytes)
    }
}
