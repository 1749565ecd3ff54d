//! Counting the values of a pattern.

use linac_unit::prelude::*;

/// The input that holds the length, in every pattern that has one.
const LENGTH: usize = 0;

/// How many values or rounds a pattern has given, of how many.
#[derive(Default)]
pub struct Length {
    /// It is asked for with the first value, and again for as long as it is negative.
    most: Option<u64>,
    given: u32,
}

impl Length {
    /// Asks for the length, if that is due. Returns whether it was.
    #[inline(always)]
    pub fn begin(&mut self, cx: &Cx, at: usize) -> bool {
        let is_due = self.most.is_none();
        if is_due {
            std::hint::cold_path();
            let rounded = cx.pull(LENGTH, at) + 0.5;
            // The conversion rounds down, and takes NaN to 0.
            self.most = if rounded < 0.0 { None } else { Some(rounded as u64) };
        }
        is_due
    }

    #[inline(always)]
    pub fn is_over(&self) -> bool {
        u64::from(self.given) >= self.most.unwrap_or(0)
    }

    pub fn count(&mut self) {
        self.given = self.given.saturating_add(1);
    }

    /// Counts a value, unless the pattern is over. Returns whether it goes on.
    pub fn take(&mut self) -> bool {
        let goes_on = !self.is_over();
        self.given = self.given.saturating_add(goes_on.into());
        goes_on
    }
}

/// Takes an input's next value, unless that has ended.
pub fn update(cx: &Cx, input: usize, at: usize, value: &mut f32) {
    *value = Some(cx.pull(input, at)).filter(|new| !new.is_nan()).unwrap_or(*value);
}
