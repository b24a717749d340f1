//! The template language and the runtime under it, in small templates.

mod copies;
mod derived;
mod edits;
mod entries;
mod expansion;
mod facts;
mod forms;
mod fuzz_findings;
mod grammar;
mod hostile;
mod interop;
mod large_table;
mod limits;
mod message;
mod probe;
mod refusals;
mod registry;
mod report;
mod saved;
mod sdp;
mod strict;
mod xml_lists;
mod xml_reader;
mod xml_rows;
