//! Noise from the bits of a signal.

use linac_unit::prelude::*;

use super::colours::octave;
use crate::operators::pointwise::{self, Formula};

inputs! {
    Hashed {
        /// The signal.
        exact IN "in" = 0.0,
    }
    Masked {
        /// The signal.
        exact IN "in" = 0.0,
        /// How many bits of the mantissa to keep, up to 23.
        BITS "bits" = 3.0,
    }
}

ugens! {
    /// A value from -1 to 1 that follows from the bits of the input.
    "Hasher"(Hashed) [ar, kr] -> 1 => |_| pointwise::stepped::<Hashed, 1>();
    /// Drops the low bits of each sample.
    "MantissaMask"(Masked) [ar, kr] -> 1 => |_| Form::vector::<Masked>().pure();
}

impl Formula<1> for Hashed {
    /// [`linac_dsp::hash`] in each lane.
    #[inline(always)]
    fn apply<L: Lanes>(_: i16, [signal]: [F32<L>; 1]) -> F32<L> {
        let bits = signal.to_bits();
        let bits = bits + ((bits << 15) ^ -1);
        let bits = (bits ^ bits.shr_unsigned(10)) * 9;
        let bits = bits ^ bits.shr_unsigned(6);
        let bits = bits + ((bits << 11) ^ -1);
        octave(bits ^ bits.shr_unsigned(16), 2.0) - 3.0
    }
}

impl Vector for Masked {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self)
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let mask = (-1_i32).wrapping_shl(23_i32.wrapping_sub(to_int(cx.value(Self::BITS))) as u32);
        cx.map_vectors::<L, 1>(
            [Self::IN],
            #[inline(always)]
            |[signal]| F32::from_bits(signal.to_bits() & mask),
        );
    }
}
