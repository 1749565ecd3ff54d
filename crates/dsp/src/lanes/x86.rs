//! Permutations by a vector of offsets, which `fearless_simd` has only for bytes.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::{MAX_LANES, array_of};

/// See `Backend::pick`. The processor must have AVX-512.
#[inline(always)]
pub unsafe fn pick_avx512(windows: [&[f32; MAX_LANES]; 2], offsets: [i32; MAX_LANES]) -> [f32; MAX_LANES] {
    // SAFETY: by the caller's promise; a vector is sixteen numbers.
    unsafe {
        let offsets = transmute::<[i32; MAX_LANES], __m512i>(offsets);
        let offsets = _mm512_mask_or_epi32(offsets, 0xFF00, offsets, _mm512_set1_epi32(16));
        let (low, high) = (_mm512_loadu_ps(windows[0].as_ptr()), _mm512_loadu_ps(windows[1].as_ptr()));
        transmute::<__m512, [f32; MAX_LANES]>(_mm512_permutex2var_ps(low, offsets, high))
    }
}

/// See `Backend::pick`. The processor must have AVX2.
#[inline(always)]
pub unsafe fn pick_avx2(windows: [&[f32; MAX_LANES]; 2], offsets: [i32; MAX_LANES]) -> [f32; MAX_LANES] {
    // SAFETY: by the caller's promise; two vectors are sixteen numbers.
    unsafe {
        let offsets = transmute::<[i32; MAX_LANES], [__m256i; 2]>(offsets);
        transmute::<[__m256; 2], [f32; MAX_LANES]>(array_of(
            #[inline(always)]
            |half| {
                let (window, offsets) = (windows[half].as_ptr(), offsets[half]);
                let low = _mm256_permutevar8x32_ps(_mm256_loadu_ps(window), offsets);
                let high = _mm256_permutevar8x32_ps(_mm256_loadu_ps(window.add(8)), offsets);
                _mm256_blendv_ps(low, high, _mm256_castsi256_ps(_mm256_slli_epi32::<28>(offsets)))
            },
        ))
    }
}
