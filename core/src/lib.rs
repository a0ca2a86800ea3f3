//! Fuzzy event controllers for microcontrollers: Cao and Chen's fuzzy Petri nets for computing
//! with words, run in constant memory with no heap, no floats and no panics.
//!
//! A model is written in words and compiled on the desktop by `fpn` (the `fuzzy-petri-tools`
//! crate). This crate runs the result.
//!
//! ```
//! # mod heater { include!("../samples/heater.rs"); }
//! use fuzzy_petri::{Controller, Input};
//! use heater::{event, output, place, variable};
//!
//! let mut controller = Controller::new(heater::Model, [0; heater::CELLS])?;
//! controller.step(Input::Event(event::START))?;
//! controller.step(Input::Reading(variable::TEMP, 21_500))?; // millidegrees
//! assert_eq!(controller.output(output::HEATER).scale(0, 100), 100);
//!
//! controller.step(Input::Reading(variable::TEMP, 90_000))?;
//! assert!(controller.is_marked(place::TRIPPED));
//! assert_eq!(controller.next_timer(), Some(30_000));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Layers
//!
//! 1. **The net** is immutable, and any number of runs can share it. It is either the Rust
//!    that the compiler wrote for it, or an image loaded into a [`Storage`] or, by [`Net::load`],
//!    into any buffer. Each of them is a source of [`Tables`].
//! 2. **A run** holds the state, in a buffer of `u16` cells that the caller supplies.
//!    [`Controller`] takes one deterministic step for each [`Input`]. [`Marking`] and
//!    [`Recognizer`] are the paper's token game and language.
//! 3. **Glue** is optional, behind features.
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `embedded-hal` | `hal`: buttons and sensors in, pins and PWM out |
//! | `slots` | `slots`: two model slots in flash that survive a power cut |
//! | `link` | `link`: replacing and stepping a model over a serial line |
//! | `signatures` | `Slots::with_key`: only signed models, and none older than the one that runs |
//! | `format-3` | [`Form::Format3`] in firmware that loads images and does not choose its forms |
//! | `async` | `slots::AsyncSlots` and `link::AsyncLink`, for async drivers |
//! | `libm` | `f32` readings and Gaussian fuzzy readings |
//! | `defmt` | `defmt::Format` on public types |

#![no_std]
#![warn(missing_docs, missing_debug_implementations, unreachable_pub)]
#![cfg_attr(
    not(test),
    warn(clippy::indexing_slicing, clippy::unwrap_used, clippy::expect_used, clippy::panic)
)]

mod clock;
mod controller;
mod degree;
mod engine;
mod error;
mod forms;
mod fraction;
mod id;
mod image;
mod input;
mod kept;
mod marking;
mod net;
mod recognizer;
mod saved;
mod signature;
mod size;
mod storage;
mod tables;

#[doc(hidden)]
pub mod generated;
#[cfg(feature = "embedded-hal")]
pub mod hal;
#[cfg(feature = "link")]
pub mod link;
#[cfg(feature = "slots")]
pub mod slots;

pub use clock::Clock;
pub use controller::{Controller, Step};
pub use degree::Degree;
pub use error::{
    Capacity, FireError, LoadError, OfferError, RestoreError, SetupError, StepError, TooSmall,
};
pub use forms::{Form, Linked, Only};
pub use fraction::Fraction;
pub use id::{CommandId, EventId, OutputId, PlaceId, SampleId, TransitionId, VariableId, WordId};
pub use image::ImageInfo;
pub use input::{FuzzyReading, Input, NONE, Readings};
pub use marking::Marking;
pub use net::{Net, Tables};
pub use recognizer::Recognizer;
pub use storage::Storage;

/// What `fuzzy-petri-tools` shares with this crate to write its formats. Not part of the API.
#[doc(hidden)]
pub mod internal {
    pub use crate::engine::centroid::closed_form_sums;
    pub use crate::engine::curve::{LOGARITHMIC, PIECE_BITS, Piece, along};
    pub use crate::engine::matching::segment_degree;
    pub use crate::engine::weight::{Hedge, Method, Operator, Weight};
    pub use crate::image::{CRC, IN_PLACE, ImageHeader};
    #[cfg(feature = "link")]
    pub use crate::link::{frame, message};
    pub use crate::signature::{Trailer, message as signed_message};
    pub use crate::tables::{
        CLOCK_CELLS, CODE_FORMAT, FINE_BITS, FORMAT, GridKind, Header, Hint, Join, LEVEL_BITS,
        NEWEST_FORMAT, Opcode, REPEATED, STEP_BITS, Takes, flag, settling_steps,
    };
}
