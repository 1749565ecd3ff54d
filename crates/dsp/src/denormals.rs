//! Treating denormal numbers as zero, as scsynth does. A decaying filter would otherwise become very slow.

use std::marker::PhantomData;

/// While this lives, its thread flushes denormal numbers to zero.
pub struct NoDenormals {
    before: u64,
    thread_bound: PhantomData<*const ()>,
}

impl NoDenormals {
    /// Switches the thread's mode.
    pub fn enter() -> Self {
        let before = mode::get();
        mode::set(before | mode::FLUSH);
        Self { before, thread_bound: PhantomData }
    }
}

impl Drop for NoDenormals {
    fn drop(&mut self) {
        mode::set(self.before);
    }
}

#[cfg(target_arch = "x86_64")]
mod mode {
    /// Flush to zero, and denormals are zero.
    pub const FLUSH: u64 = 0x8040;

    pub fn get() -> u64 {
        let mut mode = 0u32;
        // SAFETY: stores the control register into a local.
        unsafe { std::arch::asm!("stmxcsr [{}]", in(reg) &mut mode, options(nostack)) };
        mode.into()
    }

    pub fn set(mode: u64) {
        // SAFETY: the value came from the register, and differs at most in the two denormal flags.
        unsafe { std::arch::asm!("ldmxcsr [{}]", in(reg) &(mode as u32), options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod mode {
    pub const FLUSH: u64 = 1 << 24;

    pub fn get() -> u64 {
        let mode;
        // SAFETY: only reads the control register.
        unsafe { std::arch::asm!("mrs {}, fpcr", out(reg) mode, options(nostack)) };
        mode
    }

    pub fn set(mode: u64) {
        // SAFETY: the value came from the register, and differs at most in the denormal flag.
        unsafe { std::arch::asm!("msr fpcr, {}", in(reg) mode, options(nostack)) };
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod mode {
    pub const FLUSH: u64 = 0;

    pub fn get() -> u64 {
        0
    }

    pub fn set(_: u64) {}
}

#[cfg(all(test, any(target_arch = "x86_64", target_arch = "aarch64")))]
mod tests {
    use std::hint::black_box;

    #[test]
    fn denormals_vanish_only_inside_the_scope() {
        let halved = || black_box(black_box(f32::MIN_POSITIVE) * 0.5).to_bits();
        let guard = super::NoDenormals::enter();
        assert_eq!(halved(), 0);
        drop(guard);
        assert_ne!(halved(), 0);
    }
}
