//! Inputs stay data: whatever they hold, a build ends in an error or in a message of just the intended structure.

mod buffers;
mod misplaced;
mod places;
mod shipped;
mod structure;
