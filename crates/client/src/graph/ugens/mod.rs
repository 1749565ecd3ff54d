//! A type for each UGen, with a constructor for each of its rates: `ar`, `kr`, `ir` and `dr`.
//!
//! A constructor takes the main inputs. The others have defaults, and setters of their own names.
//!
//! ```
//! # use linac_client as linac;
//! use linac::prelude::*;
//!
//! let swept = RLPF::ar(Saw::ar([100, 250])).freq(XLine::kr(8000, 400, 5)).rq(0.05);
//! assert_eq!(swept.channels().len(), 2);
//! ```

#[macro_use]
mod macros;
#[rustfmt::skip]
mod generated;
mod with_lists;

pub use generated::*;
pub use with_lists::*;

use super::builder::{Input, Layout, Outputs, Shape};
use super::{Rate, Signal, UGen};
