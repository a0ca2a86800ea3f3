//! One binary, so that the tests link once and share their firmware builds.

mod support;

mod automata;
mod boards;
mod commands;
mod controllers;
mod corpus;
mod docs;
mod field;
mod formats;
mod glue;
mod hostile;
mod imports;
mod limits;
mod lints;
mod logs;
mod mistakes;
mod new_project;
mod paper;
mod pictures;
mod plain_nets;
mod proofs;
mod readings;
mod supervisors;
mod updates;
