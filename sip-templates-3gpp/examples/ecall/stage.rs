//! One script for both ends: a step is sent if its sender is played here, and checked if its receiver is.

use std::net::SocketAddr;

use sip_templates_3gpp::agent::{Call, Step};
use sip_templates_3gpp::rfc::Prack;
use sip_templates_3gpp::sip_template::plain::Response;
use sip_templates_3gpp::sip_template::{Case, Template};
use sip_templates_3gpp::{Setup, sip_template, when};

use crate::fault::Fault;
use crate::result::Tally;
use crate::shared::Unusable;
use crate::{Role, summary};

sip_template! {
    /// What a real peer may send before its final response.
    template Provisional modifies Response {
        check_only,

        | Status-Line   | |                     | | |
        |  .Status-Code | | in_range(100..=199) | | |
    }
}

pub struct Stage<'a> {
    /// By role. An end that another program plays has none.
    pub calls: [Option<Call>; 2],
    pub addresses: [SocketAddr; 2],
    pub setup: Setup<'a>,
    /// It goes into its sender's first message.
    pub fault: Option<Fault>,
    pub tally: &'a mut Tally,
    pub latest_request: Option<Step>,
}

impl Stage<'_> {
    pub fn address(&self, role: Role) -> SocketAddr {
        self.addresses[role as usize]
    }

    pub fn request(&mut self, sender: Role, request: impl Template) -> Result<(), Unusable> {
        let (request, receiver) = (request.case(), self.calls[sender.other() as usize].clone());
        let sent = self.send(sender, request, |call| call.send(request))?;
        let received = receiver.map(|call| call.expect(request)).transpose()?;
        self.latest_request = received.or(sent).inspect(|step| self.show(step));
        Ok(())
    }

    /// The final response to the latest request.
    pub fn response(&mut self, sender: Role, response: impl Template) -> Result<(), Unusable> {
        let (response, receiver) = (response.case(), self.calls[sender.other() as usize].clone());
        let sent = self.send(sender, response, |call| call.reply(response))?;
        let Some(call) = receiver else {
            sent.iter().for_each(|step| self.show(step));
            return Ok(());
        };
        loop {
            let step = call.one_of([response, Provisional::new().case()])?;
            self.show(&step);
            if step.status() >= Some(200) {
                return Ok(());
            }
            // The INVITE offers `100rel`, so a PSAP may take it up.
            if sender == Role::Psap && step.message()?.header("RSeq").is_some() {
                self.request(Role::Vehicle, when!(Prack: Ue))?;
                self.response(Role::Psap, Response::new().status(200))?;
            }
        }
    }

    fn send<E: Into<Unusable>>(
        &mut self,
        sender: Role,
        template: Case<'_>,
        as_it_is: impl FnOnce(&Call) -> Result<Step, E>,
    ) -> Result<Option<Step>, Unusable> {
        let Some(call) = &self.calls[sender as usize] else { return Ok(None) };
        let Some(fault) = self.fault.take_if(|fault| fault.sender() == sender) else {
            return as_it_is(call).map(Some).map_err(Into::into);
        };
        let spoiled = call.send_raw(fault.inject(&call.build(template)?)?)?;
        // The other program draws nothing here, so this end shows what it should find.
        if self.calls[sender.other() as usize].is_none() {
            let template = self.setup.give_to(template);
            let template = self.latest_request.iter().fold(template, |template, request| template.request(request));
            self.tally.count_report(&format!("The {sender}'s spoiled message:"), &template.report(&spoiled));
        }
        Ok(Some(spoiled))
    }

    fn show(&mut self, step: &Step) {
        summary::contents(step.bytes()).into_iter().for_each(|text| step.note(text));
        self.tally.count(step);
    }
}
