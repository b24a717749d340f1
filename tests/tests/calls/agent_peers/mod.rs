//! The agent against programs that others wrote, which each test starts on loopback and ends.

mod baresip;
mod kamailio;
mod sipp_aka;

use std::net::{Ipv4Addr, SocketAddr, TcpListener, UdpSocket};
use std::path::PathBuf;
use std::sync::atomic::{AtomicU32, Ordering};

/// These programs cannot be asked for a free port. One below the range that the system hands out stays free.
fn free_address() -> SocketAddr {
    static TRIED: AtomicU32 = AtomicU32::new(0);
    let port = || 20_000 + (std::process::id() % 100 * 100 + TRIED.fetch_add(1, Ordering::SeqCst)) % 10_000;
    let is_free = |address: &SocketAddr| UdpSocket::bind(address).is_ok() && TcpListener::bind(address).is_ok();
    std::iter::repeat_with(|| (Ipv4Addr::LOCALHOST, port() as u16).into()).take(10_000).find(is_free).unwrap()
}

fn oracle(name: &str) -> String {
    format!("{}/oracles/{name}", env!("CARGO_MANIFEST_DIR"))
}

fn directory(name: &str) -> PathBuf {
    let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::create_dir_all(&path).unwrap();
    path
}
