//! Inputs stay data: whatever they hold, a build ends in an error or in a message of just the intended structure.

#[path = "hostile/buffers.rs"]
mod buffers;
#[path = "hostile/places.rs"]
mod places;
mod probe;
#[path = "hostile/shipped.rs"]
mod shipped;
#[path = "hostile/structure.rs"]
mod structure;
