//! The agents of one network behind one lock, and how a step waits.
//!
//! On sockets, threads hand over what arrives and run the timers, and a step sleeps until something changes. In memory
//! nothing runs by itself: the step that waits moves the clock from event to event.

use std::boxed::Box;
use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::panic::{self, AssertUnwindSafe, Location};
use std::string::String;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, Weak};
use std::thread::{self, ThreadId};
use std::time::Duration;
use std::vec::Vec;
use std::{format, io};

use super::error::{Error, Problem};
use super::expecting::origin;
use super::links::{AgentId, Identity, Links};
use super::node::Node;
use super::wire::{Event, Memory, Sockets, Wire};
use super::{limits, lock};
use crate::Uri;

pub(super) struct Shared {
    world: Mutex<World>,
    /// Wakes the steps that wait.
    changed: Condvar,
    /// Wakes the thread that runs the timers.
    timers_changed: Condvar,
}

pub(super) struct World {
    pub links: Links,
    pub nodes: BTreeMap<AgentId, Node>,
    agents_made: u64,
    /// Each error of a step holds a clone.
    pub errors: Arc<()>,
    /// When the thread that runs the timers will wake, if there is one.
    timers_wake: Option<Duration>,
    /// In memory, the scripts that wait while another runs.
    pub parked: Vec<Parked>,
    /// The scripts whose partner has failed.
    pub interrupted: Vec<ThreadId>,
}

pub(super) struct Parked {
    pub thread: ThreadId,
    pub deadline: Duration,
    /// Whether something has happened since the script last looked.
    pub has_news: bool,
}

impl Shared {
    pub fn on_sockets() -> Arc<Self> {
        Arc::new_cyclic(|shared: &Weak<Self>| {
            let shared = shared.clone();
            Self::new(Box::new(Sockets::new(move |event| {
                if let Some(shared) = shared.upgrade() {
                    shared.with(|world| world.handle(event));
                    shared.changed.notify_all();
                }
            })))
        })
    }

    pub fn in_memory(seed: u64) -> Arc<Self> {
        Arc::new(Self::new(Box::new(Memory::new(seed))))
    }

    fn new(wire: Box<dyn Wire>) -> Self {
        let world = World {
            links: Links::new(wire),
            nodes: BTreeMap::new(),
            agents_made: 0,
            errors: Arc::new(()),
            timers_wake: None,
            parked: Vec::new(),
            interrupted: Vec::new(),
        };
        Self { world: Mutex::new(world), changed: Condvar::new(), timers_changed: Condvar::new() }
    }

    pub fn with<R>(&self, work: impl FnOnce(&mut World) -> R) -> R {
        let mut world = lock(&self.world);
        let result = work(&mut world);
        self.reschedule(&world);
        result
    }

    fn reschedule(&self, world: &World) {
        if world.timers_wake.is_some_and(|wake| world.nodes.is_empty() || world.next_timer() < wake) {
            self.timers_changed.notify_one();
        }
    }

    /// Calls `poll` after each change until it gives a result. It is `None` once the deadline has passed.
    pub fn wait<R>(&self, deadline: Duration, mut poll: impl FnMut(&mut World) -> Option<R>) -> Option<R> {
        let mut world = lock(&self.world);
        loop {
            let result = poll(&mut world);
            self.reschedule(&world);
            let left = deadline.saturating_sub(world.links.now());
            if result.is_some() || left.is_zero() {
                return result;
            }
            if world.links.wire.memory().is_none() {
                world = self.changed.wait_timeout(world, left).unwrap_or_else(PoisonError::into_inner).0;
            } else if let Some(next) = world.parked.iter().position(|parked| parked.has_news) {
                world.parked.remove(next);
                world.parked.push(Parked { thread: thread::current().id(), deadline, has_news: false });
                self.changed.notify_all();
                world = self.await_turn(world);
            } else {
                world.advance(deadline);
            }
        }
    }

    fn await_turn<'s>(&self, world: MutexGuard<'s, World>) -> MutexGuard<'s, World> {
        let is_parked = |world: &mut World| world.parked.iter().any(|parked| parked.thread == thread::current().id());
        self.changed.wait_while(world, is_parked).unwrap_or_else(PoisonError::into_inner)
    }

    pub fn start_script(&self) {
        drop(self.await_turn(lock(&self.world)));
    }

    pub fn wake_steps(&self) {
        self.changed.notify_all();
    }

    /// Adds an agent, to which `open` gives its first port and, by that port's address, its identity.
    pub fn add_agent(
        self: &Arc<Self>,
        uri: &str,
        open: impl FnOnce(&mut Links, &dyn Fn(SocketAddr) -> Arc<Identity>) -> Result<Arc<Identity>, Problem>,
    ) -> Result<Arc<Identity>, Problem> {
        let parsed =
            Uri::parse(uri).map_err(|error| Problem::usage(format!("`{uri}` is no URI: {error}")).because(error))?;
        let name: String =
            parsed.user().map(Into::into).or(parsed.host().map(|host| format!("{host}"))).unwrap_or(uri.into());
        self.with(|world| {
            self.start_timers(world).map_err(|error| Problem::io("cannot start a thread", error))?;
            world.agents_made += 1;
            let id = AgentId(world.agents_made);
            let identify = |address| {
                Arc::new(Identity {
                    id,
                    uri: uri.into(),
                    name: name.clone(),
                    lifeline: format!("{name} {address}").into(),
                })
            };
            let identity = open(&mut world.links, &identify)?;
            world.nodes.insert(id, Node::new(identity.clone(), world.links.wire.ids()));
            Ok(identity)
        })
    }

    /// The thread ends with the last agent.
    fn start_timers(self: &Arc<Self>, world: &mut World) -> io::Result<()> {
        if world.timers_wake.is_some() || world.links.wire.memory().is_some() {
            return Ok(());
        }
        let shared = self.clone();
        thread::Builder::new().name("sip agent timers".into()).spawn(move || {
            let mut world = lock(&shared.world);
            while !world.nodes.is_empty() {
                world.run_timers();
                let wake = world.next_timer();
                world.timers_wake = Some(wake);
                let pause = wake.saturating_sub(world.links.now()).min(limits::STEP_TIMEOUT);
                world = shared.timers_changed.wait_timeout(world, pause).unwrap_or_else(PoisonError::into_inner).0;
            }
            world.timers_wake = None;
        })?;
        world.timers_wake = Some(Duration::MAX);
        Ok(())
    }

    /// Gives a problem the caller's line and the ladder so far.
    pub fn fail(&self, problem: Problem, agent: Option<&Identity>, location: &'static Location<'static>) -> Error {
        let world = lock(&self.world);
        let recording = &world.links.recording;
        let ladder = (!recording.entries.is_empty()).then(|| recording.ladder(limits::SHOWN_MESSAGES));
        let problem =
            agent.into_iter().fold(problem, |it, agent| Problem { text: format!("{}: {}", agent.name, it.text), ..it });
        Error::new(problem, location).during(ladder, world.errors.clone())
    }

    #[track_caller]
    pub fn conclude<T>(&self, result: Result<T, Problem>, agent: Option<&Identity>) -> Result<T, Error> {
        let location = Location::caller();
        result.map_err(|problem| self.fail(problem, agent, location))
    }
}

impl World {
    pub fn node(&mut self, agent: AgentId) -> Result<(&mut Node, &mut Links), Problem> {
        let node = self.nodes.get_mut(&agent).ok_or_else(|| Problem::usage("has been dropped or has finished"))?;
        Ok((node, &mut self.links))
    }

    /// A time that the clock can reach without overflowing, however long the wait.
    pub fn after(&self, wait: Duration) -> Duration {
        self.links.now() + wait.min(limits::LONGEST_WAIT)
    }

    fn handle(&mut self, event: Event) {
        for (agent, delivery) in self.links.receive(event) {
            match (self.nodes.get_mut(&agent), delivery) {
                (Some(node), Ok(packet)) => {
                    // A standing answer runs the test's own code, whose panic would leave the port deaf and the test green.
                    let arrive = AssertUnwindSafe(|| node.arrive(packet.clone(), &mut self.links));
                    if panic::catch_unwind(arrive).is_err() {
                        node.fault(Problem::usage(format!("has panicked over the {}", origin(&packet))));
                    }
                }
                (Some(node), Err(problem)) => node.fault(problem),
                (None, _) => {}
            }
        }
    }

    fn next_timer(&self) -> Duration {
        self.nodes.values().filter_map(|node| node.transactions.next_timer()).min().unwrap_or(Duration::MAX)
    }

    fn run_timers(&mut self) {
        self.nodes.values_mut().for_each(|node| node.run_timers(&mut self.links));
    }

    /// Moves the virtual clock to the next event, timer or deadline.
    fn advance(&mut self, deadline: Duration) {
        let limit =
            self.parked.iter().map(|parked| parked.deadline).fold(deadline.min(self.next_timer()), Duration::min);
        match self.links.wire.memory().and_then(|memory| memory.advance(limit)) {
            Some(event) => self.handle(event),
            None => self.run_timers(),
        }
        self.parked.iter_mut().for_each(|parked| parked.has_news = true);
    }
}
