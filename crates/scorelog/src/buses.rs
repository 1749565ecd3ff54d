//! Finding the values that clients write straight to control buses, through shared memory.

/// How many buses are looked at after each block. The usual 16,384 take four blocks.
const BUSES_PER_BLOCK: usize = 4096;

/// The values that the log knows the control buses to have. It is for the audio thread, and never allocates.
pub struct BusWatch {
    known: Box<[u32]>,
    next: usize,
}

impl BusWatch {
    /// Watches this many buses, which hold 0.
    pub fn new(buses: usize) -> Self {
        Self { known: vec![0; buses].into(), next: 0 }
    }

    /// Tells `changed` of the next few buses that have a new value. `value` gives `None` for a bus that the server
    /// has written in this block, as a render will write it too.
    #[inline]
    pub fn scan(&mut self, value: impl Fn(usize) -> Option<f32>, mut changed: impl FnMut(usize, f32)) {
        for (bus, known) in self.known.iter_mut().enumerate().skip(self.next).take(BUSES_PER_BLOCK) {
            if let Some(value) = value(bus).filter(|value| value.to_bits() != *known) {
                *known = value.to_bits();
                changed(bus, value);
            }
        }
        self.next = Some(self.next + BUSES_PER_BLOCK).filter(|&next| next < self.known.len()).unwrap_or(0);
    }
}
