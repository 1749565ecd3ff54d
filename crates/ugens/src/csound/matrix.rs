//! The routing matrix of `ModMatrix` and `ModMix`: read live from a buffer, or from a snapshot that skips zeros.

use std::cell::Cell;

use linac_dsp::Pick;
use linac_unit::prelude::*;

/// A snapshot is a list of routes if no more than one coefficient in so many is set.
const SPARSE_BELOW: usize = 16;

#[derive(Clone, Copy, Default)]
struct Route {
    row: u32,
    column: u32,
    scale: f32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    Live,
    /// A copy of the rows that are in use.
    Dense,
    /// So many routes.
    Sparse(usize),
}

/// A row of coefficients for each modulator, with a column for each parameter.
pub struct Matrix {
    columns: usize,
    source: Source,
    /// The modulator of each row, of which `used_rows` count.
    rows: Memory<u32>,
    used_rows: usize,
    copy: Memory<Cell<f32>>,
    routes: Memory<Route>,
    multiply: fn(&Product),
}

impl Matrix {
    /// A live matrix, with room for any snapshot.
    pub fn new(cx: &Cx, rows: usize, columns: usize) -> Started<Self> {
        let size = rows.saturating_mul(columns);
        Ok(Self {
            columns,
            source: Source::Live,
            copy: cx.allocate(size)?,
            rows: cx.allocate_with(rows, |row| row as u32)?,
            used_rows: rows,
            routes: cx.allocate(size / SPARSE_BELOW)?,
            multiply: cx.world().settings().level.pick::<Product>(),
        })
    }

    /// How many modulators it has.
    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    /// How many parameters it has.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// The coefficients in the buffer whose number is at `input`, if it has enough.
    #[inline]
    pub fn find<'a>(&self, cx: &Cx<'a>, input: usize) -> Option<Samples<'a>> {
        leading(cx, input, self.copy.len())
    }

    /// Obeys the update flag. A unit that is starting takes no snapshot.
    #[inline]
    pub fn update(&mut self, cx: &Cx, flag: f32, live: Samples) {
        if flag > 0.0 && self.source != Source::Live {
            self.rows.iter_mut().zip(0..).for_each(|(row, number)| *row = number);
            (self.source, self.used_rows) = (Source::Live, self.rows.len());
        } else if flag == 0.0 && self.source == Source::Live && !cx.is_starting() {
            self.take_snapshot(live);
        }
    }

    #[inline(never)]
    fn take_snapshot(&mut self, live: Samples) {
        let (copy, mut routes) = (Samples::from(&*self.copy), 0);
        self.used_rows = 0;
        for (row, scales) in (0..).zip(live.cells().chunks(self.columns.max(1)).map(Samples::from)) {
            let before = routes;
            for (column, scale) in (0..).zip(scales.iter()).filter(|&(_, scale)| scale != 0.0) {
                if let Some(route) = self.routes.get_mut(routes) {
                    *route = Route { row, column, scale };
                }
                routes += 1;
            }
            if routes > before {
                copy.part(self.used_rows * self.columns..copy.len()).copy_from(scales);
                self.rows[self.used_rows] = row;
                self.used_rows += 1;
            }
        }
        self.source = if routes <= self.routes.len() { Source::Sparse(routes) } else { Source::Dense };
    }

    #[inline(always)]
    fn scales<'a>(&'a self, live: Samples<'a>) -> Samples<'a> {
        if self.source == Source::Live { live } else { Samples::from(&*self.copy) }
    }

    /// Sets `result` to `params` plus the scaled `mods`. It may be `params`, but neither of the other two.
    #[inline]
    pub fn apply(&self, live: Samples, mods: Samples, params: Samples, result: Samples) {
        let Source::Sparse(count) = self.source else {
            let rows = &self.rows[..self.used_rows];
            return (self.multiply)(&Product { rows, scales: self.scales(live), mods, params, result });
        };
        result.copy_from(params);
        for &Route { row, column, scale } in &self.routes[..count] {
            result.set(column as usize, result.get(column as usize) + mods.get(row as usize) * scale);
        }
    }

    /// Visits the row, the column and the value of each coefficient that is not zero.
    #[inline(always)]
    pub fn each_route(&self, live: Samples, mut visit: impl FnMut(usize, usize, f32)) {
        if let Source::Sparse(count) = self.source {
            for route in &self.routes[..count] {
                visit(route.row as usize, route.column as usize, route.scale);
            }
            return;
        }
        let scales = self.scales(live).cells().chunks(self.columns.max(1));
        for (&row, scales) in self.rows[..self.used_rows].iter().zip(scales) {
            for (column, scale) in scales.iter().enumerate() {
                if scale.get() != 0.0 {
                    visit(row as usize, column, scale.get());
                }
            }
        }
    }
}

/// The first `count` samples of the buffer whose number is at `input`, if it has so many.
#[inline(always)]
pub fn leading<'a>(cx: &Cx<'a>, input: usize, count: usize) -> Option<Samples<'a>> {
    super::buffer(cx, input)?.samples().cells().get(..count).map(Samples::from)
}

/// A sum over whole rows. Units of control rate get no lanes from the engine, so this picks its own.
struct Product<'a> {
    rows: &'a [u32],
    scales: Samples<'a>,
    mods: Samples<'a>,
    params: Samples<'a>,
    result: Samples<'a>,
}

impl Product<'_> {
    /// Works out `N` vectors of columns at a time while they fit, and returns the first column left over.
    #[inline(always)]
    fn strips<L: Lanes, const N: usize>(&self, mut first: usize) -> usize {
        let (columns, width) = (self.result.len(), N * L::COUNT);
        while first + width <= columns {
            let mut sums = [F32::<L>::splat(0.0); N];
            for (place, &row) in self.rows.iter().enumerate() {
                let strip =
                    self.scales.cells().get(place * columns + first..).and_then(|rest| rest.get(..width));
                let Some(strip) = strip.map(Samples::from) else { break };
                let modulator = self.mods.get(row as usize);
                for (vector, sum) in sums.iter_mut().enumerate() {
                    *sum = strip.load::<L>(vector * L::COUNT).mul_add(modulator, *sum);
                }
            }
            for sum in sums {
                self.result.store(first, self.params.load::<L>(first) + sum);
                first += L::COUNT;
            }
        }
        first
    }
}

impl Pick for Product<'_> {
    type Picked = fn(&Product);

    fn pick<L: Lanes>() -> Self::Picked {
        |product| {
            L::enter(
                #[inline(always)]
                || {
                    let done = product.strips::<L, 4>(0);
                    let done = product.strips::<L, 1>(done);
                    product.strips::<L::Single, 1>(done);
                },
            );
        }
    }
}
