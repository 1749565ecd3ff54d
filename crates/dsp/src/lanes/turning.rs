//! Turning rows of numbers into lanes, and back, in the way that suits the instruction set.

use super::{F32, Lanes, MAX_LANES, array_of};

impl<L: Lanes> F32<L> {
    /// Four vectors, in which each of sixteen lanes has the four numbers at its place.
    ///
    /// # Safety
    /// Each place has four numbers.
    #[inline(always)]
    pub unsafe fn load_fours(place: impl Fn(usize) -> *const f32) -> [Self; 4] {
        // SAFETY: by the caller's promise.
        let fours = unsafe { L::load_fours(place) };
        array_of(
            #[inline(always)]
            |at| Self::from_array(fours[at]),
        )
    }

    /// The opposite of [`load_fours`](Self::load_fours).
    ///
    /// # Safety
    /// Each place has four numbers, which may be written.
    #[inline(always)]
    pub unsafe fn store_fours(place: impl Fn(usize) -> *mut f32, [a, b, c, d]: [Self; 4]) {
        // SAFETY: by the caller's promise.
        unsafe { L::store_fours(place, [a.to_array(), b.to_array(), c.to_array(), d.to_array()]) }
    }

    /// As [`load_fours`](Self::load_fours), with two numbers at each place.
    #[inline(always)]
    pub(crate) unsafe fn load_twos(place: impl Fn(usize) -> *const f32) -> [Self; 2] {
        // SAFETY: by the caller's promise.
        let [first, second] = unsafe { L::load_twos(place) };
        [Self::from_array(first), Self::from_array(second)]
    }

    /// Sets `columns` so that each of sixteen lanes goes through the numbers of its row.
    ///
    /// # Safety
    /// Each row has sixteen numbers, and `columns` may be written.
    #[inline(always)]
    pub unsafe fn load_rows(row: impl Fn(usize) -> *const f32, columns: *mut [Self; MAX_LANES]) {
        // SAFETY: by the caller's promise.
        unsafe {
            for four in 0..4 {
                columns.cast::<[Self; 4]>().add(four).write(Self::load_fours(|lane| row(lane).add(4 * four)));
            }
        }
    }

    /// The sum of each of the first `L::COUNT` rows, in a lane each.
    #[inline(always)]
    pub fn row_sums(row: impl Fn(usize) -> Self) -> Self {
        if !L::PERMUTES {
            let folded: [_; MAX_LANES] = array_of(
                #[inline(always)]
                |at| (row(at) + row(at).turned::<8>()).to_array(),
            );
            // SAFETY: each row has two fours.
            let ([a, b, c, d], [e, f, g, h]) = unsafe {
                (
                    Self::load_fours(|at| folded[at].as_ptr()),
                    Self::load_fours(|at| folded[at].as_ptr().add(4)),
                )
            };
            return ((a + e) + (c + g)) + ((b + f) + (d + h));
        }
        let mut rows: [Self; MAX_LANES] = array_of(
            #[inline(always)]
            |at| row(at % L::COUNT),
        );
        for round in (0..L::COUNT.ilog2()).rev() {
            for row in 0..1 << round {
                let (low, high) = rows[row].interleave(rows[row + (1 << round)]);
                rows[row] = low + high;
            }
        }
        rows[0]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{SimdLevel, at_level};

    type Square = [[f32; MAX_LANES]; MAX_LANES];

    /// The columns, the rows that those give back, and the sums of the columns.
    #[inline(always)]
    fn turn<L: Lanes>(rows: Square) -> (Square, Square, [f32; MAX_LANES]) {
        let (mut columns, mut back) = ([F32::<L>::splat(0.0); MAX_LANES], Square::default());
        let first = back.as_mut_ptr();
        // SAFETY: these are whole squares.
        unsafe {
            F32::load_rows(|lane| rows[lane].as_ptr(), &mut columns);
            for (four, at) in columns.as_chunks().0.iter().zip([0, 4, 8, 12]) {
                F32::store_fours(|lane| first.add(lane).cast::<f32>().add(at), *four);
            }
        }
        (columns.map(F32::to_array), back, F32::row_sums(|at| columns[at]).to_array())
    }

    #[test]
    fn rows_become_lanes_and_come_back() {
        let rows: Square = array_of(|row| array_of(|at| (row * 100 + at) as f32));
        let columns: Square = array_of(|at| array_of(|row| rows[row][at]));
        for level in SimdLevel::available().skip(1) {
            let turned = at_level!(level, turn(rows: Square) -> (Square, Square, [f32; MAX_LANES]));
            assert_eq!(
                turned,
                (columns, rows, columns.map(|column| column.iter().sum())),
                "{}",
                level.name()
            );
        }
    }
}
