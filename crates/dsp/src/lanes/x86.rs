//! Permutations that `fearless_simd` lacks, or that take it many more steps.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::raw::Square;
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

/// Swaps rows and columns. The processor must have AVX-512.
#[inline(always)]
pub unsafe fn transpose_avx512(rows: Square) -> Square {
    // SAFETY: by the caller's promise; a vector is sixteen numbers.
    unsafe {
        let rows = transmute::<Square, [[__m512; 4]; 4]>(rows);
        let fours: [[__m512; 4]; 4] = array_of(
            #[inline(always)]
            |four| transpose_fours!(rows[four], _mm512_unpacklo_ps, _mm512_unpackhi_ps, _mm512_shuffle_ps),
        );
        let mut columns = rows;
        for at in 0..4 {
            let [a, b, c, d] = [fours[0][at], fours[1][at], fours[2][at], fours[3][at]];
            let even = [_mm512_shuffle_f32x4::<0x88>(a, b), _mm512_shuffle_f32x4::<0x88>(c, d)];
            let odd = [_mm512_shuffle_f32x4::<0xDD>(a, b), _mm512_shuffle_f32x4::<0xDD>(c, d)];
            columns[0][at] = _mm512_shuffle_f32x4::<0x88>(even[0], even[1]);
            columns[1][at] = _mm512_shuffle_f32x4::<0x88>(odd[0], odd[1]);
            columns[2][at] = _mm512_shuffle_f32x4::<0xDD>(even[0], even[1]);
            columns[3][at] = _mm512_shuffle_f32x4::<0xDD>(odd[0], odd[1]);
        }
        transmute::<[[__m512; 4]; 4], Square>(columns)
    }
}

/// Swaps rows and columns. The processor must have AVX2.
#[inline(always)]
pub unsafe fn transpose_avx2(rows: Square) -> Square {
    // SAFETY: by the caller's promise; two vectors are sixteen numbers.
    unsafe {
        let rows = transmute::<Square, [[__m256; 2]; MAX_LANES]>(rows);
        let mut columns = rows;
        for (down, across) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let fours: [[__m256; 4]; 2] = array_of(
                #[inline(always)]
                |four| {
                    let rows = array_of(|row| rows[8 * down + 4 * four + row][across]);
                    transpose_fours!(rows, _mm256_unpacklo_ps, _mm256_unpackhi_ps, _mm256_shuffle_ps)
                },
            );
            for at in 0..4 {
                columns[8 * across + at][down] = _mm256_permute2f128_ps::<0x20>(fours[0][at], fours[1][at]);
                columns[8 * across + 4 + at][down] =
                    _mm256_permute2f128_ps::<0x31>(fours[0][at], fours[1][at]);
            }
        }
        transmute::<[[__m256; 2]; MAX_LANES], Square>(columns)
    }
}

/// Swaps rows and columns.
#[inline(always)]
pub fn transpose_sse2(rows: Square) -> Square {
    // SAFETY: every x86-64 processor has SSE2; four vectors are sixteen numbers.
    unsafe {
        let rows = transmute::<Square, [[__m128; 4]; MAX_LANES]>(rows);
        let mut columns = rows;
        for (down, across) in (0..16).map(|square| (square / 4, square % 4)) {
            let four = array_of(|row| rows[4 * down + row][across]);
            let four = transpose_fours!(four, _mm_unpacklo_ps, _mm_unpackhi_ps, _mm_shuffle_ps);
            (0..4).for_each(|at| columns[4 * across + at][down] = four[at]);
        }
        transmute::<[[__m128; 4]; MAX_LANES], Square>(columns)
    }
}
