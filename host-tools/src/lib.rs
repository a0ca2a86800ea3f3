//! The desktop half of fuzzy-petri: reads a model, proves it, and compiles it for the
//! `fuzzy-petri` runtime. The `fpn` command is a thin layer over this library.
//!
//! A firmware's build script needs one call, [`build::compile`]. Other programs start at [`Model`]:
//!
//! ```
//! use fuzzy_petri::{Controller, PlaceId};
//! use fuzzy_petri_tools::{Model, Options};
//!
//! let model = Model::from_toml(r#"
//!     events = ["push"]
//!     places = { off = { crisp = true, initial = 1 }, on = { crisp = true } }
//!     transitions.light = { from = ["off"], on = "push", to = ["on"] }
//!     transitions.time_out = { from = ["on"], after = "3min", to = ["off"] }
//!     requirements.goes_out = { can_always_reach = "off" }
//! "#)?;
//! let compiled = model.compile(&Options::default())?; // proves `goes_out`
//!
//! let mut controller = Controller::new(compiled.net(), vec![0; compiled.net().cells()])?;
//! model.input("push")?.lend(|input| controller.step(input))?;
//! assert!(controller.is_marked(PlaceId::new(1)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Stages
//!
//! | Stage | Start at |
//! |---|---|
//! | Read or build | [`Model::load`], [`builder`] |
//! | Run in `f64` | [`mod@reference`] |
//! | The paper's operations | [`Model::rules`], [`Model::extend`], [`Model::reach`], [`Model::difference`], [`Model::to_automaton`] |
//! | Prove | [`Model::check`], [`Model::supervise`] |
//! | Test | `Model::test`, with the feature `testing` |
//! | Compile | [`Model::compile`] |
//!
//! The default feature, `cli`, adds the `fpn` command and `testing`. Turn it off in a build script.

#![warn(missing_docs, missing_debug_implementations, unreachable_pub)]
// Some of what the stages keep is for the command line or the playground alone.
#![cfg_attr(not(all(feature = "cli", feature = "playground")), allow(dead_code, unused_imports))]

// In layers, from the top. A folder imports only from those below it: see `docs/architecture.md`.

/// The `fpn` command. Not part of the API.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

/// What the playground's page calls. Not part of the API.
#[cfg(feature = "playground")]
#[doc(hidden)]
pub mod playground;

#[cfg(feature = "front-end")]
mod improve;

mod api;

#[cfg(feature = "front-end")]
mod simulation;

#[cfg(feature = "cli")]
mod device;
#[cfg(feature = "front-end")]
mod logs;
#[cfg(feature = "front-end")]
mod pictures;

#[cfg(feature = "testing")]
mod testing;

mod emit;

mod quantise;

mod analyse;

mod verify;

mod program;
mod solve;

mod read;
pub mod reference;

mod paper;

mod model;

mod base;

/// What the tests hold the back ends to. Not part of the API.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod evaluator {
    pub use crate::quantise::evaluator::{Evaluator, Run};
}

pub use analyse::{Difference, Finding, Report};
pub use api::build;
pub use base::count::{Count, Counts};
pub use base::error::{Diagnostic, Error, ErrorKind};
pub use base::options::{Dialect, Options, Search};
pub use emit::Compiled;
pub use emit::c::CFiles;
pub use model::input::Input;
pub use model::{Model, Reachability};
pub use paper::RuleGroup;
pub use read::builder;
pub use read::formats::Format;
#[cfg(feature = "testing")]
pub use testing::{Failure, Response, TestReport, TestResult};
pub use verify::Verdict;
pub use verify::supervisor::Supervisor;
