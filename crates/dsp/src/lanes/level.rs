//! Choosing an instruction set at run time.

use super::wide::Wide;
use super::{Lanes, Scalar};

/// Whether a level is compiled. `LINAC_BUILD_VECTORS` can name the only one, which more than halves the time to
/// compile the UGens. Such a build runs scalar code on processors without that level.
#[cfg(target_arch = "x86_64")]
const fn is_built(level: &str) -> bool {
    match option_env!("LINAC_BUILD_VECTORS") {
        Some(only) => only.eq_ignore_ascii_case(level),
        None => true,
    }
}

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SimdLevel(Kind);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Scalar,
    #[cfg(target_arch = "x86_64")]
    Sse2,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "aarch64")]
    Neon,
    #[cfg(target_feature = "simd128")]
    Simd128,
}

/// Something that exists once for each kind of [`Lanes`], usually a function.
pub trait Pick {
    /// What is picked.
    type Picked;
    /// The one for `L`.
    fn pick<L: Lanes>() -> Self::Picked;
}

impl SimdLevel {
    /// No vectors.
    pub const SCALAR: Self = Self(Kind::Scalar);

    /// The levels that this processor has, the narrowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        let found = fearless_simd::Level::new();
        let levels = [
            (Kind::Scalar, true),
            #[cfg(target_arch = "x86_64")]
            (Kind::Sse2, is_built("sse2")),
            #[cfg(target_arch = "x86_64")]
            (Kind::Avx2, is_built("avx2") && found.as_avx2().is_some()),
            #[cfg(target_arch = "x86_64")]
            (Kind::Avx512, is_built("avx512") && found.as_avx2().is_some() && super::avx512::is_present()),
            #[cfg(target_arch = "aarch64")]
            (Kind::Neon, found.as_neon().is_some()),
            #[cfg(target_feature = "simd128")]
            (Kind::Simd128, found.as_wasm_simd128().is_some()),
        ];
        levels.into_iter().filter_map(|(kind, present)| present.then_some(Self(kind)))
    }

    /// The widest level, or the one that the environment variable `LINAC_VECTORS` names if the processor has it.
    pub fn preferred() -> Self {
        let wanted = std::env::var("LINAC_VECTORS").unwrap_or_default();
        let named = Self::available().find(|level| level.name().eq_ignore_ascii_case(&wanted));
        named.or_else(|| Self::available().last()).unwrap_or(Self::SCALAR)
    }

    /// `scalar`, `sse2`, `avx2`, `avx512`, `neon` or `simd128`.
    pub fn name(self) -> &'static str {
        match self.0 {
            Kind::Scalar => "scalar",
            #[cfg(target_arch = "x86_64")]
            Kind::Sse2 => "sse2",
            #[cfg(target_arch = "x86_64")]
            Kind::Avx2 => "avx2",
            #[cfg(target_arch = "x86_64")]
            Kind::Avx512 => "avx512",
            #[cfg(target_arch = "aarch64")]
            Kind::Neon => "neon",
            #[cfg(target_feature = "simd128")]
            Kind::Simd128 => "simd128",
        }
    }

    /// The version of `P` for this level.
    pub fn pick<P: Pick>(self) -> P::Picked {
        #[cfg(target_arch = "x86_64")]
        {
            if const { is_built("avx512") } && self.0 == Kind::Avx512 {
                return P::pick::<super::avx512::Avx512>();
            }
            if const { is_built("avx2") } && self.0 == Kind::Avx2 {
                return P::pick::<Wide<fearless_simd::Avx2>>();
            }
            if const { is_built("sse2") } && self.0 == Kind::Sse2 {
                return P::pick::<Wide<fearless_simd::Sse2>>();
            }
        }
        #[cfg(target_arch = "aarch64")]
        if self.0 == Kind::Neon {
            return P::pick::<Wide<fearless_simd::Neon>>();
        }
        #[cfg(target_feature = "simd128")]
        if self.0 == Kind::Simd128 {
            return P::pick::<Wide<fearless_simd::WasmSimd128>>();
        }
        P::pick::<Scalar>()
    }
}

/// Calls a function that is generic over [`Lanes`], and marked `#[inline(always)]`, at a [`SimdLevel`]. It serves work
/// that does not go along a block, such as that on a spectrum.
#[macro_export]
macro_rules! at_level {
    ($level:expr, $function:ident($($argument:ident: $type:ty),*) $(-> $result:ty)?) => {{
        struct Picker;
        impl $crate::Pick for Picker {
            type Picked = fn($($type),*) $(-> $result)?;

            fn pick<L: $crate::Lanes>() -> Self::Picked {
                |$($argument),*| L::enter(#[inline(always)] || $function::<L>($($argument),*))
            }
        }
        $level.pick::<Picker>()($($argument),*)
    }};
}
