//! Counting, from files that the tests write on genomes that they make.

mod callers;
mod encode;
mod faults;
mod fuzz;
mod generate;
mod genomes;
mod properties;
mod rules;
mod support;
mod tables;
