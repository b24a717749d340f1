//! One end of the call: it builds what it sends, checks what it receives, and keeps the dialog.

use sip_templates_3gpp::rfc::{AckOfFailure, Prack, Response};
use sip_templates_3gpp::sip_template::{Case, DialogError, Report};
use sip_templates_3gpp::{Dialog, Ids, Message, Setup, Verdict, when};

use crate::fault::Fault;
use crate::ladder::{Ladder, Mark};
use crate::link::Link;
use crate::options::Options;
use crate::transactions::{Kind, Transactions};
use crate::{Role, Stop};

pub struct Agent<'a> {
    role: Role,
    transactions: Transactions<'a>,
    call: Call,
    ids: Ids,
    setup: &'a Setup<'a>,
    ladder: &'a Ladder,
    /// Goes into the first message that this end sends.
    fault: Option<Fault>,
    /// Whether the other end is another program, which draws nothing on this ladder.
    is_alone: bool,
}

impl<'a> Agent<'a> {
    pub fn new(role: Role, link: &'a mut Link, setup: &'a Setup<'a>, options: &Options, ladder: &'a Ladder) -> Self {
        Self {
            role,
            transactions: Transactions::new(role.other(), link, options.timeout, ladder),
            call: Call::default(),
            ids: Ids::random(),
            setup,
            ladder,
            fault: options.fault.filter(|fault| fault.sender() == role),
            is_alone: options.mode.lone_role().is_some(),
        }
    }

    /// Sends the request, or waits for it and checks it. `table` names the template on the ladder.
    pub fn request<const N: usize>(&mut self, sender: Role, table: &str, template: &Case<'_, N>) -> Result<(), Stop> {
        if sender == self.role { self.send(table, template) } else { self.receive(Kind::Request, table, template) }
    }

    /// The same for the final response to the latest request.
    pub fn response<const N: usize>(&mut self, sender: Role, table: &str, template: &Case<'_, N>) -> Result<(), Stop> {
        if sender == self.role { self.send(table, template) } else { self.receive(Kind::Response, table, template) }
    }

    pub fn finish(self) -> Result<(), Stop> {
        self.transactions.finish()
    }

    fn send<const N: usize>(&mut self, table: &str, template: &Case<'_, N>) -> Result<(), Stop> {
        let template = self.call.complete(template, self.role);
        let mut message = template.build_vec(&mut self.ids)?;
        let fault = self.fault.take();
        if let Some(fault) = fault {
            message = fault.inject(&message)?;
        }
        if self.is_alone && fault.is_some() {
            self.ladder.draw(self.role, &message, Mark::Checked(table, &template.report(&message)));
        } else if self.is_alone {
            self.ladder.draw(self.role, &message, Mark::Sent);
        }
        self.call.record(&message)?;
        self.transactions.send(message)
    }

    fn receive<const N: usize>(&mut self, kind: Kind, table: &str, template: &Case<'_, N>) -> Result<(), Stop> {
        let sender = self.role.other();
        loop {
            let message = self.transactions.receive(kind)?;
            let parsed = Message::parse(message).ok();
            let status = parsed.as_ref().and_then(Message::status).filter(|_| kind == Kind::Response);
            let (table, report) = match status {
                Some(status @ ..200) => {
                    ("RFC 3261", self.call.check(&plain_response(sender, status, self.setup), sender, message))
                }
                // Against a table for 200 OK, a rejection would fail many rows that bury the one that matters.
                Some(300..) => ("RFC 3261", self.call.check(&plain_response(sender, 200, self.setup), sender, message)),
                _ => (table, self.call.check(template, sender, message)),
            };
            self.ladder.draw(sender, message, Mark::Checked(table, &report));
            if report.verdict() == Verdict::Fail {
                let message = message.to_vec();
                return self.give_up(&message);
            }

            self.call.record(message)?;
            if status.is_none_or(|status| status >= 200) {
                return Ok(());
            }
            if parsed.is_some_and(|provisional| self.role == Role::Vehicle && provisional.header("RSeq").is_some()) {
                self.prack()?;
            }
        }
    }

    /// The INVITE offers `100rel`, so a PSAP may take it up.
    fn prack(&mut self) -> Result<(), Stop> {
        self.request(Role::Vehicle, "RFC 3262", &when!(Prack: Ue).setup(self.setup))?;
        self.response(Role::Psap, "RFC 3262", &plain_response(Role::Psap, 200, self.setup))
    }

    /// Ends the transaction of a message that failed, so that a real peer stops sending it.
    fn give_up(&mut self, failed: &[u8]) -> Result<(), Stop> {
        let Some(failed) = Message::parse(failed).ok().filter(|_| self.is_alone) else { return Err(Stop::Failed) };
        let invite = self.call.open_requests.first().cloned().unwrap_or_default();
        let farewell = match (failed.method(), failed.status()) {
            (Some("ACK"), _) => None,
            (Some(_), _) => plain_response(self.role, 400, self.setup).request(&failed).build_vec(&mut self.ids).ok(),
            (_, Some(300..)) => Dialog::new(&invite, &failed).ok().and_then(|dialog| {
                let ack = when!(AckOfFailure).setup(self.setup).request(&invite).dialog(dialog.caller());
                ack.build_vec(&mut self.ids).ok()
            }),
            _ => None,
        };
        // The message may be too broken to be answered at all.
        if let Some(farewell) = farewell {
            self.ladder.draw(self.role, &farewell, Mark::Sent);
            self.transactions.send(farewell)?;
        }
        Err(Stop::Failed)
    }
}

/// A response of this status that keeps RFC 3261, whatever else it holds.
fn plain_response<'a>(sender: Role, status: u16, setup: &'a Setup<'a>) -> Response<'a> {
    match (sender, status) {
        (Role::Vehicle, 100) => when!(Response: Ue, Trying),
        (Role::Psap, 100) => when!(Response: Network, Trying),
        (Role::Vehicle, _) => when!(Response: Ue).status(status),
        (Role::Psap, _) => when!(Response: Network).status(status),
    }
    .setup(setup)
}

/// What the messages so far have settled.
#[derive(Default)]
struct Call {
    dialog: Option<Dialog>,
    /// Those with no final response yet, the latest last.
    open_requests: Vec<Vec<u8>>,
}

impl Call {
    /// Gives a template the dialog as its sender sees it, and the request that it may be answering.
    fn complete<'a, const N: usize>(&'a self, template: &Case<'a, N>, sender: Role) -> Case<'a, N> {
        let mut template = *template;
        if let Some(dialog) = &self.dialog {
            template = template.dialog(if sender == Role::Vehicle { dialog.caller() } else { dialog.callee() });
        }
        self.open_requests.last().map_or(template, |request| template.request(request))
    }

    fn check<'a, const N: usize>(&'a self, template: &Case<'a, N>, sender: Role, message: &'a [u8]) -> Report<'a> {
        self.complete(template, sender).report(message)
    }

    fn record(&mut self, message: &[u8]) -> Result<(), DialogError> {
        let message = Message::parse(message)?;
        match &mut self.dialog {
            Some(dialog) => dialog.update(&message)?,
            None => self.dialog = Some(Dialog::start(&message)?),
        }
        match (message.method(), message.status()) {
            (Some(method), _) if method != "ACK" => self.open_requests.push(message.as_bytes().to_vec()),
            (_, Some(200..)) => drop(self.open_requests.pop()),
            _ => {}
        }
        Ok(())
    }
}
