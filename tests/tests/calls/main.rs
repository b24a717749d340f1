//! Whole calls: in memory, between the examples, and with programs that others wrote.

mod agent;
mod agent_peers;
mod ecall_example;
mod flows;
mod peers_on_loopback;
mod process;
