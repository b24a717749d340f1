//! A static library with no allocator. It does not build if anything in it needs one, or needs `std`.
#![no_std]

pub mod call;

/// Keeps the call from being optimised away.
#[unsafe(no_mangle)]
pub extern "C" fn play(buffers: &mut [[u8; 2500]; 3]) -> bool {
    call::play(buffers).is_some()
}

#[panic_handler]
fn halt(_: &core::panic::PanicInfo<'_>) -> ! {
    loop {
        core::hint::spin_loop();
    }
}
