//! A modulation matrix between buffers.

use std::cell::Cell;

use linac_unit::prelude::*;

use super::Warning;
use super::matrix::{Matrix, leading};

inputs! {
    In {
        /// The buffer that gets the modulated parameters.
        RESULT_BUF "resultBuf",
        /// The buffer of modulators.
        MOD_BUF "modBuf",
        /// The buffer of parameters.
        PARAM_BUF "paramBuf",
        /// The matrix: a row for each modulator, with a column for each parameter.
        SCALE_BUF "scaleBuf",
        /// How many modulators there are. It is read once.
        NUM_MODS "numMods",
        /// How many parameters there are. It is read once.
        NUM_PARAMS "numParams",
        /// Above 0 the matrix is read in every block. When it is back at 0, a copy is taken and used.
        UPDATE "update" = 0.0,
    }
}

ugens! {
    /// Adds scaled modulators to parameters, all in buffers, as Csound's `modmatrix`. linac only.
    "ModMatrix"(In) [kr] -> 1 => |_| {
        let form = Form::plain::<ModMatrix>().writes(Resource::Buffer(In::RESULT_BUF));
        [In::MOD_BUF, In::PARAM_BUF, In::SCALE_BUF].map(Resource::Buffer).into_iter().fold(form, Form::reads)
    };
}

struct ModMatrix {
    matrix: Matrix,
    /// Holds the result until everything has been read, if it goes to one of the sources.
    pending: Memory<Cell<f32>>,
    trouble: Warning,
}

impl ModMatrix {
    /// The result, the modulators, the parameters and the coefficients, if all are there.
    fn buffers<'a>(&self, cx: &Cx<'a>) -> Option<[Samples<'a>; 4]> {
        Some([
            leading(cx, In::RESULT_BUF, self.matrix.columns())?,
            leading(cx, In::MOD_BUF, self.matrix.rows())?,
            leading(cx, In::PARAM_BUF, self.matrix.columns())?,
            self.matrix.find(cx, In::SCALE_BUF)?,
        ])
    }
}

impl Plain for ModMatrix {
    fn start(cx: &Cx) -> Started<Self> {
        let (mut trouble, mut counts) = (Warning::default(), cx.values([In::NUM_MODS, In::NUM_PARAMS]));
        if !counts.iter().all(|&count| count >= 1.0) {
            trouble.post(cx, format_args!("numMods and numParams must be at least 1"));
            counts = [0.0; 2];
        }
        let [rows, columns] = counts.map(|count| count as usize);
        Ok(Self { matrix: Matrix::new(cx, rows, columns)?, pending: cx.allocate(columns)?, trouble })
    }

    fn run(&mut self, cx: &Cx) {
        cx.silence();
        let Some([result, mods, params, scales]) = self.buffers(cx) else {
            return self.trouble.post(cx, format_args!("a buffer is missing or too short"));
        };
        self.matrix.update(cx, cx.value(In::UPDATE), scales);
        let is_result = |source: Samples| source.cells().as_ptr() == result.cells().as_ptr();
        if !(is_result(mods) || is_result(params) || is_result(scales)) {
            self.matrix.apply(scales, mods, params, result);
        } else if !cx.is_starting() {
            let pending = Samples::from(&*self.pending);
            self.matrix.apply(scales, mods, params, pending);
            result.copy_from(pending);
        }
    }
}
