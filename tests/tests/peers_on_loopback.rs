//! Programs that others wrote judge what we build: SIPp as the other end of a call, and tshark as a reader.

#[path = "ecall_example/process.rs"]
mod process;

mod peers_on_loopback {
    mod every_message;
    mod sipp;
    mod tshark;
}
