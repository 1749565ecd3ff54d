//! Permutations and conversions that `fearless_simd` lacks, or that take it many more steps.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::raw::{Fours, Twos};
use super::{MAX_LANES, array_of};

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

/// See `Backend::pick_near`. The processor must have AVX2.
#[inline(always)]
pub unsafe fn pick_near_avx2(windows: [&[f32; 8]; 2], offsets: [i32; MAX_LANES]) -> [f32; MAX_LANES] {
    // SAFETY: by the caller's promise; two vectors are sixteen numbers.
    unsafe {
        let offsets = transmute::<[i32; MAX_LANES], [__m256i; 2]>(offsets);
        transmute::<[__m256; 2], [f32; MAX_LANES]>(array_of(
            #[inline(always)]
            |half| _mm256_permutevar8x32_ps(_mm256_loadu_ps(windows[half].as_ptr()), offsets[half]),
        ))
    }
}

/// Transposes each square of four by four within four rows, with the shuffles that keep within 128 bits.
macro_rules! transpose_fours {
    ($rows:expr, $low:ident, $high:ident, $shuffle:ident) => {{
        let [a, b, c, d] = $rows;
        let (early, late) = ([$low(a, b), $low(c, d)], [$high(a, b), $high(c, d)]);
        [
            $shuffle::<0x44>(early[0], early[1]),
            $shuffle::<0xEE>(early[0], early[1]),
            $shuffle::<0x44>(late[0], late[1]),
            $shuffle::<0xEE>(late[0], late[1]),
        ]
    }};
}

/// See `Backend::load_fours`. The processor must have AVX-512.
#[inline(always)]
pub unsafe fn load_fours_avx512(place: impl Fn(usize) -> *const f32) -> Fours {
    // SAFETY: by the caller's promises; a vector is sixteen numbers.
    unsafe {
        let rows = array_of(
            #[inline(always)]
            |row| {
                let low = _mm256_loadu2_m128(place(4 + row), place(row));
                let high = _mm256_loadu2_m128(place(12 + row), place(8 + row));
                _mm512_insertf32x8::<1>(_mm512_castps256_ps512(low), high)
            },
        );
        let columns = transpose_fours!(rows, _mm512_unpacklo_ps, _mm512_unpackhi_ps, _mm512_shuffle_ps);
        transmute::<[__m512; 4], Fours>(columns)
    }
}

/// See `Backend::store_fours`. The processor must have AVX-512.
#[inline(always)]
pub unsafe fn store_fours_avx512(place: impl Fn(usize) -> *mut f32, fours: Fours) {
    // SAFETY: by the caller's promises; a vector is sixteen numbers.
    unsafe {
        let columns = transmute::<Fours, [__m512; 4]>(fours);
        let rows = transpose_fours!(columns, _mm512_unpacklo_ps, _mm512_unpackhi_ps, _mm512_shuffle_ps);
        for (row, numbers) in rows.into_iter().enumerate() {
            _mm256_storeu2_m128(place(4 + row), place(row), _mm512_castps512_ps256(numbers));
            _mm256_storeu2_m128(place(12 + row), place(8 + row), _mm512_extractf32x8_ps::<1>(numbers));
        }
    }
}

/// See `Backend::load_fours`. The processor must have AVX2.
#[inline(always)]
pub unsafe fn load_fours_avx2(place: impl Fn(usize) -> *const f32) -> Fours {
    // SAFETY: by the caller's promises; two vectors are sixteen numbers.
    unsafe {
        let halves: [[__m256; 4]; 2] = array_of(
            #[inline(always)]
            |half| {
                let rows = array_of(
                    #[inline(always)]
                    |row| _mm256_loadu2_m128(place(8 * half + 4 + row), place(8 * half + row)),
                );
                transpose_fours!(rows, _mm256_unpacklo_ps, _mm256_unpackhi_ps, _mm256_shuffle_ps)
            },
        );
        transmute::<[[__m256; 2]; 4], Fours>(array_of(|at| [halves[0][at], halves[1][at]]))
    }
}

/// See `Backend::load_twos`. The processor must have AVX2.
#[inline(always)]
pub unsafe fn load_twos_avx2(place: impl Fn(usize) -> *const f32) -> Twos {
    // SAFETY: by the caller's promises; two vectors are sixteen numbers.
    unsafe {
        let [a, b, c, d]: [__m256; 4] = array_of(
            #[inline(always)]
            |quarter| {
                let two =
                    |at: usize| place(quarter / 2 * 8 + quarter % 2 * 2 + at).cast::<f64>().read_unaligned();
                _mm256_castpd_ps(_mm256_setr_pd(two(0), two(1), two(4), two(5)))
            },
        );
        transmute::<[[__m256; 2]; 2], Twos>([
            [_mm256_shuffle_ps::<0x88>(a, b), _mm256_shuffle_ps::<0x88>(c, d)],
            [_mm256_shuffle_ps::<0xDD>(a, b), _mm256_shuffle_ps::<0xDD>(c, d)],
        ])
    }
}

/// See `Backend::store_fours`. The processor must have AVX2.
#[inline(always)]
pub unsafe fn store_fours_avx2(place: impl Fn(usize) -> *mut f32, fours: Fours) {
    // SAFETY: by the caller's promises; two vectors are sixteen numbers.
    unsafe {
        let [a, b, c, d] = transmute::<Fours, [[__m256; 2]; 4]>(fours);
        for half in 0..2 {
            let columns = [a[half], b[half], c[half], d[half]];
            let rows = transpose_fours!(columns, _mm256_unpacklo_ps, _mm256_unpackhi_ps, _mm256_shuffle_ps);
            for (row, numbers) in rows.into_iter().enumerate() {
                _mm256_storeu2_m128(place(8 * half + 4 + row), place(8 * half + row), numbers);
            }
        }
    }
}

/// See `Backend::double_to_int`. The processor must have AVX2.
#[inline(always)]
pub unsafe fn double_to_int_avx2(x: [f64; MAX_LANES]) -> [i32; MAX_LANES] {
    // SAFETY: by the caller's promise; four vectors are sixteen numbers.
    unsafe {
        let quarters = transmute::<[f64; MAX_LANES], [__m256d; 4]>(x);
        transmute::<[__m128i; 4], [i32; MAX_LANES]>(array_of(
            #[inline(always)]
            |at| _mm256_cvttpd_epi32(quarters[at]),
        ))
    }
}

/// See `Backend::double_to_int`.
#[inline(always)]
pub fn double_to_int_sse2(x: [f64; MAX_LANES]) -> [i32; MAX_LANES] {
    // SAFETY: every x86-64 processor has SSE2; eight vectors are sixteen doubles, and four as many integers.
    unsafe {
        let quarters = transmute::<[f64; MAX_LANES], [[__m128d; 2]; 4]>(x);
        transmute::<[__m128i; 4], [i32; MAX_LANES]>(array_of(
            #[inline(always)]
            |at| _mm_unpacklo_epi64(_mm_cvttpd_epi32(quarters[at][0]), _mm_cvttpd_epi32(quarters[at][1])),
        ))
    }
}
