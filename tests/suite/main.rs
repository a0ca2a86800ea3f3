//! One binary, so that the tests link once and share their firmware builds.

mod support;

mod asynchronous;
mod automata;
mod boards;
mod cases;
mod commands;
mod controllers;
mod corpus;
mod device_proofs;
mod devices;
mod docs;
mod field;
mod flash_faults;
mod formats;
mod fuzzylite;
mod glue;
mod hostile;
mod imports;
mod language;
mod limits;
mod line_faults;
mod lints;
mod logs;
mod mistakes;
mod new_project;
mod paper;
mod pictures;
mod plain_nets;
mod proofs;
mod readings;
mod searches;
mod supervisors;
mod traps;
mod updates;
mod wide;
