//! The random numbers of Csound's `rnd31`.

const MODULUS: u64 = (1 << 31) - 1;

/// A Lehmer generator, whose state is from 1 to `MODULUS - 1`.
pub struct Rnd31(u64);

impl Rnd31 {
    /// How many seeds there are, from 1 on.
    pub const SEEDS: i32 = MODULUS as i32 - 1;

    /// The generator for a seed, if that is in range.
    pub fn seeded(seed: f64) -> Option<Self> {
        let start = (seed + 0.5).trunc();
        (1.0..=Self::SEEDS.into()).contains(&start).then(|| Self::from(start as u64))
    }

    fn step(&mut self) {
        self.0 = self.0 * 16_807 % MODULUS;
    }

    /// A number from -1 to 1. `power` bends its distribution, unless it is 0, 1 or -1.
    pub fn draw(&mut self, power: f64) -> f64 {
        self.step();
        let even = (self.0 as f64 - 1_073_741_823.0) / 1_073_741_823.015_625;
        if power > 0.0 && power != 1.0 {
            even.abs().powf(power).copysign(even)
        } else if power < 0.0 && power != -1.0 {
            (1.0 - (1.0 - even.abs()).abs().powf(-power)).copysign(even)
        } else {
            even
        }
    }
}

impl From<u64> for Rnd31 {
    fn from(start: u64) -> Self {
        let mut generator = Self(start);
        generator.step();
        generator.step();
        generator
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seed_one_gives_csound_s_numbers() {
        let mut generator = Rnd31::seeded(1.0).unwrap();
        for expected in [0.511_210_645_086, -0.082_699_735_725, 0.065_534_475_320] {
            assert!((generator.draw(0.0) - expected).abs() < 1e-11);
        }
    }

    #[test]
    fn seeds_out_of_range_are_refused() {
        assert!([0.0, -5.0, 2_147_483_647.0, f64::NAN].iter().all(|&seed| Rnd31::seeded(seed).is_none()));
    }
}
