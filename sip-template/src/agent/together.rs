//! Two scripts that run side by side. In memory they take turns, so that a seed still decides all that happens.

use std::panic;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, ThreadId};
use std::time::Duration;

use super::world::{Parked, Shared};

pub(super) fn run<A, B: Send, E: Send>(
    shared: &Shared,
    first: impl FnOnce() -> Result<A, E>,
    second: impl FnOnce() -> Result<B, E> + Send,
) -> Result<(A, B), E> {
    let (first_thread, has_second_ended) = (thread::current().id(), AtomicBool::new(false));
    // The script that failed first, whose error is the cause of the other's.
    let culprit = OnceLock::new();
    let (a, b) = thread::scope(|scope| {
        let second = shared.with(|world| {
            let handle = scope.spawn(|| {
                shared.start_script();
                let result = script(shared, first_thread, &culprit, second);
                shared.with(|world| {
                    has_second_ended.store(true, Ordering::SeqCst);
                    world.parked.iter_mut().for_each(|parked| parked.has_news = true);
                    world.parked.pop();
                });
                shared.wake_steps();
                result
            });
            if world.links.wire.memory().is_some() {
                world.parked.push(Parked { thread: handle.thread().id(), deadline: Duration::ZERO, has_news: true });
            }
            handle
        });
        let second_thread = second.thread().id();
        let a = script(shared, second_thread, &culprit, first);
        shared.wait(Duration::MAX, |_| has_second_ended.load(Ordering::SeqCst).then_some(()));
        shared.with(|world| world.interrupted.retain(|thread| ![first_thread, second_thread].contains(thread)));
        (a, resume(second.join()))
    });
    if culprit.get().is_some_and(|culprit| *culprit != first_thread) {
        let b = resume(b)?;
        return Ok((resume(a)?, b));
    }
    Ok((resume(a)?, resume(b)?))
}

/// Runs a script, and interrupts its partner's steps if it fails or panics.
fn script<T, E>(
    shared: &Shared,
    partner: ThreadId,
    culprit: &OnceLock<ThreadId>,
    script: impl FnOnce() -> Result<T, E>,
) -> thread::Result<Result<T, E>> {
    // The panic goes on once the partner has ended, so nobody sees what it has left half done.
    let result = panic::catch_unwind(panic::AssertUnwindSafe(script));
    if !matches!(result, Ok(Ok(_))) && culprit.set(thread::current().id()).is_ok() {
        shared.with(|world| {
            world.interrupted.push(partner);
            world.parked.iter_mut().for_each(|parked| parked.has_news = true);
        });
        shared.wake_steps();
    }
    result
}

fn resume<T>(result: thread::Result<T>) -> T {
    result.unwrap_or_else(|panic| panic::resume_unwind(panic))
}
