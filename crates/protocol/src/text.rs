//! Formatting for posted text. The types here do not allocate, so the audio thread may use them.

use std::fmt::{self, Write};

use arrayvec::ArrayString;

/// Bytes from a user, shown as plain text on one line and at a bounded length.
#[derive(Clone, Copy, Debug)]
pub struct Shown<'a>(pub &'a [u8]);

impl fmt::Display for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const LONGEST: usize = 1024;
        for chunk in self.0[..self.0.len().min(LONGEST)].utf8_chunks() {
            for letter in chunk.valid().chars() {
                if letter.is_control() {
                    write!(f, "{}", letter.escape_default())
                } else {
                    f.write_char(letter)
                }?;
            }
            chunk.invalid().iter().try_for_each(|byte| write!(f, "\\x{byte:02x}"))?;
        }
        if self.0.len() > LONGEST { f.write_str("...") } else { Ok(()) }
    }
}

/// `text` with its control characters escaped, but for line ends and tabs.
pub fn printable(text: &str) -> String {
    let is_unsafe = |letter: char| letter.is_control() && !matches!(letter, '\n' | '\t');
    text.chars().fold(String::new(), |mut out, letter| {
        if is_unsafe(letter) {
            out.extend(letter.escape_default())
        } else {
            out.push(letter)
        }
        out
    })
}

/// A number with that many significant digits, as C's `%g` prints it. Clients parse such text.
#[derive(Clone, Copy, Debug)]
pub struct General(pub f64, pub usize);

impl General {
    /// With `%g`'s own six digits.
    pub fn short(value: impl Into<f64>) -> Self {
        Self(value.into(), 6)
    }

    /// The text of an everyday number, by integer arithmetic: a dense score posts one for each bundle.
    fn plain(self, digits: &mut [u8; 12]) -> Option<&str> {
        const POWERS: [f64; 9] = [1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8];
        let Self(value @ 0.001..999_999.0, 6) = self else { return None };
        let mut decimals = POWERS.iter().position(|power| value * power >= 1e5)?;
        let scaled = value * POWERS[decimals] + 0.5;
        let mut number = scaled as u32;
        // Near a tie, the product's own rounding could decide.
        (1e-6..1.0 - 1e-6).contains(&(scaled - f64::from(number))).then_some(())?;
        while decimals > 0 && number.is_multiple_of(10) {
            (number, decimals) = (number / 10, decimals - 1);
        }
        let mut start = digits.len();
        while number > 0 || digits.len() - start <= decimals + usize::from(decimals > 0) {
            let is_point = decimals > 0 && digits.len() - start == decimals;
            start -= 1;
            digits[start] = if is_point { b'.' } else { b'0' + (number % 10) as u8 };
            number /= if is_point { 1 } else { 10 };
        }
        str::from_utf8(&digits[start..]).ok()
    }
}

impl fmt::Display for General {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(text) = self.plain(&mut [0; 12]) {
            return f.write_str(text);
        }
        let Self(value, precision) = *self;
        if !value.is_finite() {
            return if value.is_nan() { f.write_str("nan") } else { value.fmt(f) };
        }
        let mut scratch = ArrayString::<32>::new();
        write!(scratch, "{:.*e}", precision - 1, value.abs())?;
        let (mantissa, exponent) = scratch.split_once('e').ok_or(fmt::Error)?;
        let exponent: i32 = exponent.parse().map_err(|_| fmt::Error)?;
        let (first, rest) = (&mantissa[..1], mantissa.get(2..).unwrap_or_default().trim_end_matches('0'));
        let point = |fraction: &str| if fraction.is_empty() { "" } else { "." };
        f.write_str(if value.is_sign_negative() { "-" } else { "" })?;
        match usize::try_from(exponent) {
            Ok(whole) if whole < precision => {
                let (before, after) = rest.split_at(whole.min(rest.len()));
                write!(f, "{first}{before:0<whole$}{}{after}", point(after))
            }
            Err(_) if exponent >= -4 => write!(f, "0.{first:0>0$}{rest}", exponent.unsigned_abs() as usize),
            _ => write!(f, "{first}{}{rest}e{exponent:+03}", point(rest)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_print_as_in_c() {
        let cases = [
            (0.0, "0"),
            (440.0, "440"),
            (-0.125, "-0.125"),
            (12.5, "12.5"),
            (0.000_123_456_78, "0.000123457"),
            (0.000_01, "1e-05"),
            (999_999.5, "1e+06"),
            (1_234_567.0, "1.23457e+06"),
            (f64::NEG_INFINITY, "-inf"),
        ];
        for (value, text) in cases {
            assert_eq!(General::short(value).to_string(), text);
        }
        assert_eq!(General(0.1_f32.into(), 14).to_string(), "0.10000000149012");
    }

    #[test]
    fn the_quick_way_rounds_as_the_exact_one() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let value = f64::from(random.u32(1..20_000_000)) / 10_f64.powi(random.i32(0..11));
            let (text, exact) = (General::short(value).to_string(), format!("{value:.5e}"));
            assert_eq!(text.parse::<f64>(), exact.parse(), "{value}");
            assert!(!text.contains('.') || text.contains('e') || !text.ends_with(['0', '.']), "{text}");
        }
    }

    #[test]
    fn names_cannot_steer_a_terminal_or_forge_a_line() {
        assert_eq!(Shown(b"caf\xe9\n\x1b[2J").to_string(), "caf\\xe9\\n\\u{1b}[2J");
        assert_eq!(Shown("größe".as_bytes()).to_string(), "größe");
    }
}
