//! `cargo xtask bench`. `docs/performance.md` gives the method and the figures.

pub mod battery;
pub mod budgets;
mod c;
mod device;
pub mod hard;
mod host;
mod models;
pub mod mutants;
mod proofs;
pub mod signatures;
pub mod tuning;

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
    /// Measure only the control steps and `fire`, on this board
    #[arg(long, value_enum, conflicts_with = "corpus")]
    board: Option<Board>,
    /// Measure only the prover, beside ABC's `pdr`
    #[arg(long, conflicts_with_all = ["corpus", "board"])]
    proofs: bool,
    /// Measure only tests, mutants and tuning, beside SciPy
    #[arg(long, conflicts_with_all = ["corpus", "board", "proofs"])]
    tuning: bool,
    /// Also measure supervision and search, on the files in this folder
    #[arg(long, value_name = "DIR")]
    corpus: Option<PathBuf>,
    /// Also time libFAUDES, with this Python, which has `faudes` installed
    #[arg(long, value_name = "PYTHON", requires = "corpus")]
    faudes: Option<PathBuf>,
}

pub fn main(arguments: &Arguments) -> Result<()> {
    let all = match arguments.board {
        Some(board) => figures(board)?,
        None if arguments.proofs => host::Host::new()?.proofs()?,
        None if arguments.tuning => host::Host::new()?.tuning()?,
        None => everything(arguments)?,
    };
    match all.as_object() {
        Some(figures) if !arguments.json => {
            let board = arguments.board.unwrap_or_default().name();
            println!("Emulated instructions and bytes, on {board} unless another board is named.");
            show(figures, 0);
        }
        _ => println!("{all}"),
    }
    Ok(())
}

fn everything(arguments: &Arguments) -> Result<Value> {
    let mut all = figures(Board::Microbit)?;
    for board in [Board::Lm3s6965evb, Board::SifiveE] {
        all[board.name()] = figures(board)?;
    }
    all["growth"] = growth()?;
    match &arguments.corpus {
        Some(corpus) => {
            all["transfer-line-8"] = supervised(&corpus.join("supervisors/transfer-line-8.toml"))?
        }
        None => {
            eprintln!("Left out, for want of `--corpus DIR`: transfer-line-8 and the PNML nets.")
        }
    }
    all["playground"] = crate::playground::figures()?;
    all["host"] = host::figures(arguments.corpus.as_deref(), arguments.faudes.as_deref())?;
    Ok(all)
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
