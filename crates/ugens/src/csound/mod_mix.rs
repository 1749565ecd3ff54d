//! A modulation matrix between signals.

use std::cell::Cell;

use linac_unit::prelude::*;

use super::Warning;
use super::matrix::Matrix;

inputs! {
    In {
        /// The matrix: a row for each modulator, with a column for each parameter.
        SCALE_BUF "scaleBuf",
        /// Above 0 the matrix is read in every block. When it is back at 0, a copy is taken and used.
        UPDATE "update" = 0.0,
        /// The modulators, and then a parameter for each output.
        SIGNALS "signals" ..,
    }
}

ugens! {
    /// Adds scaled modulators to parameters, by a matrix. linac only.
    "ModMix"(In) [ar, kr] -> many => |shape| {
        let form = if shape.rate == Rate::Audio { Form::vector::<ModMix>() } else { Form::plain::<ModMix>() };
        form.reads(Resource::Buffer(In::SCALE_BUF))
    };
}

struct ModMix {
    matrix: Matrix,
    /// The first sample that each modulator, and then each parameter, last had.
    values: Memory<Cell<f32>>,
    trouble: Warning,
}

impl ModMix {
    fn new(cx: &Cx) -> Started<Self> {
        let mut trouble = Warning::default();
        let (rows, columns) = match cx.inputs().checked_sub(In::SIGNALS + cx.outputs()) {
            Some(rows) => (rows, cx.outputs()),
            None => {
                trouble.post(cx, format_args!("it has fewer parameters than outputs"));
                (0, 0)
            }
        };
        let values = cx.allocate_with(rows + columns, |at| Cell::new(cx.value(In::SIGNALS + at)))?;
        Ok(Self { matrix: Matrix::new(cx, rows, columns)?, values, trouble })
    }

    /// Brings the matrix up to date and returns its buffer, unless the parameters are to pass unchanged.
    fn scales<'a>(&mut self, cx: &Cx<'a>) -> Option<Samples<'a>> {
        if self.matrix.rows() == 0 {
            return None;
        }
        let scales = self.matrix.find(cx, In::SCALE_BUF);
        match scales {
            Some(scales) => self.matrix.update(cx, cx.value(In::UPDATE), scales),
            None => self.trouble.post(cx, format_args!("scaleBuf is missing or too short")),
        }
        scales
    }

    fn note_values(&self, cx: &Cx) {
        Samples::from(&*self.values).write((In::SIGNALS..).map(|input| cx.value(input)));
    }

    /// This block of a modulator or a parameter.
    #[inline(always)]
    fn feed<'a, L: Lanes>(&self, cx: &Cx<'a>, signal: usize) -> Feed<'a, L> {
        Slewed { value: Samples::from(&*self.values).get(signal) }.signal(cx, In::SIGNALS + signal).feed()
    }
}

impl Plain for ModMix {
    fn start(cx: &Cx) -> Started<Self> {
        Self::new(cx)
    }

    fn run(&mut self, cx: &Cx) {
        let scales = self.scales(cx);
        self.note_values(cx);
        let values = Samples::from(&*self.values);
        let params = values.part(self.matrix.rows()..values.len());
        if let Some(scales) = scales {
            self.matrix.apply(scales, values, params, params);
        }
        (0..cx.outputs()).for_each(|output| cx.output(output).fill(params.get(output)));
    }
}

impl Vector for ModMix {
    const ROUNDS: bool = true;

    fn start(cx: &Cx) -> Started<Self> {
        Self::new(cx)
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        if self.values.is_empty() {
            return cx.silence();
        }
        for column in 0..cx.outputs() {
            let mut param = self.feed::<L>(cx, self.matrix.rows() + column);
            for at in cx.vectors::<L>() {
                cx.output(column).store(at, param.step(at));
            }
        }
        if let Some(scales) = self.scales(cx) {
            self.matrix.each_route(
                scales,
                #[inline(always)]
                |row, column, scale| {
                    let (mut modulator, out) = (self.feed::<L>(cx, row), cx.output(column));
                    for at in cx.vectors::<L>() {
                        out.store(at, modulator.step(at) * scale + out.load::<L>(at));
                    }
                },
            );
        }
        self.note_values(cx);
    }
}
