//! Whole calls, with each side checking what it receives, over both transports and both families of addresses.

mod call;
mod ecall;
mod faults;
mod rfc_8147;
mod voice;
