//! Sending a template's violations and respellings, each in a call of its own.

use std::format;
use std::time::Duration;
use std::vec::Vec;

use super::Call;
use crate::agent::error::{Error, ErrorKind, Problem};
use crate::agent::filling::Way;
use crate::agent::links::Route;
use crate::agent::pattern::Wanted;
use crate::agent::{Probe, SuiteOptions, SuiteResult, SuiteResults};
use crate::suite::SuiteError;
use crate::{Case, Message, Transport};

impl Call {
    /// This call only finds the way and lists the messages. `new_call` makes those that send them.
    #[track_caller]
    pub(in crate::agent) fn send_suite(
        &self,
        request: &Wanted<'_>,
        options: &SuiteOptions,
        new_call: impl Fn() -> Self,
    ) -> Result<SuiteResults, Error> {
        let sent = self.plan(request, options).and_then(|(route, probes, mut results)| {
            let mut next_start = Duration::ZERO;
            for planned in probes {
                let call = new_call().towards(route.remote).within(options.timeout);
                let probe = call.renew(planned, &request.case, route)?;
                self.network.pause(next_start.saturating_sub(self.network.now()));
                next_start = self.network.now().saturating_add(options.interval);
                results.results.push(call.send_probe(probe, route)?);
            }
            Ok(results)
        });
        self.conclude(sent.map_err(|problem| problem.while_doing(format_args!("send the suite of {}", request.name()))))
    }

    /// Where the valid request goes, what is to be sent there, and results that tell so far only what is not.
    fn plan(&self, request: &Wanted<'_>, options: &SuiteOptions) -> Result<(Route, Vec<Probe>, SuiteResults), Problem> {
        if !request.describes(true) {
            return Err(Problem::usage("it is a response, and nothing comes back for one"));
        }
        let route = self.locked(|node, links| node.build(*self.id, &self.view, &request.case, links))?.route;
        let (mut probes, results) = self.with_valid(&request.case, route, |case, valid| {
            let (violations, respellings) = (case.violations_of(&valid)?, case.respellings_of(&valid)?);
            let respellings = respellings.mixtures(1..=options.mixtures);
            let (unbreakable, withheld) = (violations.unbreakable().to_vec(), respellings.withheld().to_vec());
            let derived =
                respellings.into_iter().map(Probe::Respelling).chain(violations.into_iter().map(Probe::Violation));
            let probes: Vec<_> = [Probe::Valid(valid)].into_iter().chain(derived).collect();
            Ok((probes, SuiteResults { results: Vec::new(), unbreakable, withheld }))
        })?;
        probes.retain(&*options.filter);

        let is_framed = |bytes: &[u8]| Message::frame(bytes).is_ok_and(|frame| frame == Some(0..bytes.len()));
        if self.locked(|_, links| Ok(links.is_users_stream(self.agent.id, route)))?
            && let Some(probe) = probes.iter().find(|probe| !is_framed(probe.message()))
        {
            let why = "would spoil a stream that the agent cannot open anew; leave it out with `only`";
            return Err(Problem::usage(format!("`{probe}` {why}")));
        }
        Ok((route, probes, results))
    }

    /// Binds this call to the route, and calls `then` with the template as it is filled in and a message built from it.
    fn with_valid<R>(
        &self,
        template: &Case<'_>,
        route: Route,
        then: impl FnOnce(Case<'_>, Vec<u8>) -> Result<R, SuiteError>,
    ) -> Result<R, Problem> {
        self.locked(|node, _| {
            node.call_mut(*self.id).route = Some(route);
            let (call, mut ids) = (&node.calls[&self.id], node.ids.clone());
            let result = node.complete(call, &self.view, template, Way::of(route, true), None, |case| {
                let valid = case.build_vec(&mut ids).map_err(Problem::build)?;
                then(case, valid).map_err(|error| Problem::new(ErrorKind::Failed, format!("{error}")).because(error))
            });
            node.ids = ids;
            result
        })
    }

    /// The same probe with new identifiers, since a peer would take those of another for a retransmission.
    fn renew(&self, planned: Probe, template: &Case<'_>, route: Route) -> Result<Probe, Problem> {
        // A way can depend on chance: a tag of digits alone has no other case.
        const ATTEMPTS: usize = 8;
        for _ in 0..ATTEMPTS {
            let renewed = self.with_valid(template, route, |case, valid| {
                Ok(match &planned {
                    Probe::Valid(_) => Some(Probe::Valid(valid)),
                    Probe::Violation(violation) => violation.repeat_in(case, valid).map(Probe::Violation),
                    Probe::Respelling(respelling) => respelling.repeat_in(case, valid).map(Probe::Respelling),
                })
            })?;
            if let Some(renewed) = renewed {
                return Ok(renewed);
            }
        }
        Ok(planned)
    }

    fn send_probe(&self, probe: Probe, route: Route) -> Result<SuiteResult, Problem> {
        let answer = self.last_answer(probe.message())?;
        self.network.0.hang_up(self.agent.id, std::slice::from_ref(&self.id));
        // The peer may have lost its place in the stream.
        if route.transport == Transport::Tcp && matches!(probe, Probe::Violation(_)) {
            self.locked(|_, links| {
                if !links.is_users_stream(self.agent.id, route) {
                    links.disconnect(self.agent.id, route);
                }
                Ok(())
            })?;
        }
        Ok(SuiteResult { probe, response: answer.and_then(|it| Some((it.keys.status?, it.bytes.to_vec()))) })
    }
}
