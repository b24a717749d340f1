//! Programs that others wrote judge what we build: SIPp as the other end of a call, and tshark as a reader.

mod every_message;
mod respelled;
mod sipp;
mod tshark;
