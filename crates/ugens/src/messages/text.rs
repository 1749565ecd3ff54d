//! Text in the inputs of a UGen, and numbers in the text that it posts.

use std::fmt::{self, Display, Write};

use linac_unit::prelude::*;

/// Text that is spelled by inputs: its length, and then its bytes.
#[derive(Clone, Copy)]
pub(crate) struct Spelled<'a> {
    cx: &'a Cx<'a>,
    first: usize,
    /// The input after its last byte.
    pub end: usize,
}

impl<'a> Spelled<'a> {
    /// The text whose length is at this input.
    pub fn at(cx: &'a Cx<'a>, length: usize) -> Self {
        let first = length.saturating_add(1).min(cx.inputs());
        Self { cx, first, end: first.saturating_add(cx.value(length) as usize).min(cx.inputs()) }
    }
}

impl Display for Spelled<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let (mut pending, mut held) = ([0; 4], 0);
        for byte in (self.first..self.end)
            .map(|input| to_int(self.cx.value(input)) as u8)
            .take_while(|&byte| byte != 0)
        {
            pending[held] = byte;
            held = match str::from_utf8(&pending[..=held]) {
                Ok(character) => formatter.write_str(character).map(|()| 0)?,
                Err(error) if error.error_len().is_none() => held + 1,
                Err(_) => formatter.write_char(char::REPLACEMENT_CHARACTER).map(|()| 0)?,
            };
        }
        Ok(())
    }
}

/// A number with six significant digits and no trailing zeros, as C's `%g` writes it.
pub(crate) struct Brief(pub f32);

impl Display for Brief {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let value = f64::from(self.0);
        if !value.is_normal() {
            return if value.is_nan() { formatter.write_str("nan") } else { write!(formatter, "{value}") };
        }
        // Adding half of the last digit finds the exponent that the rounded number has.
        let exponent = (value.abs() * (1.0 + 5e-7)).log10().floor() as i32;
        let digits = (value * 10_f64.powi(5 - exponent)).round();
        if (-4..6).contains(&exponent) {
            write!(formatter, "{}", digits / 10_f64.powi(5 - exponent))
        } else {
            write!(formatter, "{}e{exponent:+03}", digits / 1e5)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_as_in_c() {
        let texts = [0.0, 0.5, 440.0, 0.123_456_79, 999_999.94, 1.5e-7, f32::NEG_INFINITY]
            .map(|x| Brief(x).to_string());
        assert_eq!(texts, ["0", "0.5", "440", "0.123457", "1e+06", "1.5e-07", "-inf"]);
    }
}
