//! `cargo xtask bench`. `docs/performance.md` gives the method and the figures.

pub mod budgets;
mod device;
mod host;
mod models;

use std::path::PathBuf;

use anyhow::Result;
use serde_json::{Map, Value};

use crate::board::Board;
pub use device::{figures, growth, supervised};

#[derive(clap::Args)]
pub struct Arguments {
    /// Print the figures as JSON
    #[arg(long)]
    json: bool,
    /// Also measure supervision and search, on the files in this folder
    #[arg(long, value_name = "DIR")]
    corpus: Option<PathBuf>,
    /// Also time libFAUDES, with this Python, which has `faudes` installed
    #[arg(long, value_name = "PYTHON", requires = "corpus")]
    faudes: Option<PathBuf>,
}

pub fn main(arguments: &Arguments) -> Result<()> {
    let mut all = figures(Board::Microbit)?;
    budgets::check(&all)?;
    for board in [Board::Lm3s6965evb, Board::SifiveE] {
        all[board.name()] = figures(board)?;
    }
    all["growth"] = growth()?;
    if let Some(corpus) = &arguments.corpus {
        all["transfer-line-8"] = supervised(&corpus.join("supervisors/transfer-line-8.toml"))?;
    }
    all["host"] = host::figures(arguments.corpus.as_deref(), arguments.faudes.as_deref())?;
    match all.as_object() {
        Some(figures) if !arguments.json => {
            println!("Emulated instructions and bytes, on Cortex-M0 unless a board is named.");
            show(figures, 0);
        }
        _ => println!("{all}"),
    }
    if arguments.corpus.is_none() {
        eprintln!(
            "Left out, for want of `--corpus DIR`: transfer-line-8, Peterson-PT-3 and Philosophers-PT-000010."
        );
    }
    Ok(())
}

fn show(figures: &Map<String, Value>, indent: usize) {
    for (name, value) in figures {
        match value.as_object() {
            Some(inner) => {
                println!("{:indent$}{name}", "");
                show(inner, indent + 2);
            }
            None => println!("{:<36}{:>10}", format!("{:indent$}{name}", ""), value.to_string()),
        }
    }
}

/// To two decimal places.
fn rounded(value: f64) -> f64 {
    (value * 100.0).round() / 100.0
}
