//! Plays the call on a thread with 64 KiB of stack. Run it with `--release`; an overflow aborts.

pub mod call;

fn main() {
    let mut buffers = Box::new([[0; 2500]; 3]);
    let thread = std::thread::Builder::new().stack_size(64 << 10).spawn(move || call::play(&mut buffers));
    thread.unwrap().join().unwrap().expect("every verdict is right");
    println!("stack: 1 passed, 0 failed");
}
