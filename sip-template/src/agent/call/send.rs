//! The steps that send.

use std::format;
use std::sync::Arc;
use std::vec::Vec;

use super::Call;
use crate::agent::error::{Error, Problem};
use crate::agent::pattern::{Pattern, Wanted};
use crate::agent::{Step, limits};
use crate::message::captured::Spans;

/// Steps that send.
impl Call {
    /// Builds a request and sends it. The agent repeats it until it is answered.
    ///
    /// After a 401 or a 407, the same template gives the same request with the next CSeq and with credentials.
    ///
    /// # Errors
    /// If the template is a response or cannot be built, or the message cannot be sent.
    #[track_caller]
    pub fn send<P: Pattern>(&self, request: P) -> Result<Step<P::Template>, Error> {
        self.conclude(self.emit(request.wanted(), true)).map(Step::typed)
    }

    /// Builds a response and sends it. It answers the latest request that was expected and has no final response.
    ///
    /// # Errors
    /// If there is no such request, the template is a request or cannot be built, or the message cannot be sent.
    #[track_caller]
    pub fn reply<P: Pattern>(&self, response: P) -> Result<Step<P::Template>, Error> {
        self.conclude(self.emit(response.wanted(), false)).map(Step::typed)
    }

    fn emit(&self, wanted: Wanted<'_>, is_request: bool) -> Result<Step, Problem> {
        if !wanted.describes(is_request) {
            let (kind, method) = if is_request { ("response", "reply") } else { ("request", "send") };
            return Err(Problem::usage(format!("{} is a {kind}, so use `{method}`", wanted.name())));
        }
        let sent = self.locked(|node, links| node.send(*self.id, &self.view, &wanted.case, links));
        let (packet, captures) = sent.map_err(|problem| problem.while_doing(format_args!("send {}", wanted.name())))?;
        Ok(Step::unchecked(self.after(&packet), packet, captures))
    }

    /// The message that [`send`](Self::send) or [`reply`](Self::reply) would send, for you to edit and to give to
    /// [`send_raw`](Self::send_raw).
    ///
    /// # Errors
    /// If the template cannot be built, or the message would have nowhere to go.
    #[track_caller]
    pub fn build(&self, message: impl Pattern) -> Result<Vec<u8>, Error> {
        let wanted = message.wanted();
        let built = self.locked(|node, links| node.build(*self.id, &self.view, &wanted.case, links));
        let built = built.map_err(|problem| problem.while_doing(format_args!("build {}", wanted.name())));
        self.conclude(built.map(|built| built.bytes))
    }

    /// Sends bytes as they are. As far as they can be read as a message, its transaction runs and the call follows it.
    ///
    /// # Errors
    /// If they have nowhere to go, or cannot be sent.
    #[track_caller]
    pub fn send_raw(&self, bytes: impl AsRef<[u8]>) -> Result<Step, Error> {
        self.conclude(self.emit_raw(bytes.as_ref(), false))
    }

    pub(super) fn emit_raw(&self, bytes: &[u8], is_probe: bool) -> Result<Step, Problem> {
        let packet = self.locked(|node, links| {
            let built = node.take_as_built(*self.id, &self.view, bytes, links)?;
            let packet = node.transmit(*self.id, &self.view, built, links)?;
            if is_probe {
                if node.probes.len() == limits::FINISHED_TRANSACTIONS {
                    node.probes.pop_front();
                }
                node.probes.push_back((*self.id, Arc::clone(&packet)));
            }
            Ok(packet)
        })?;
        Ok(Step::unchecked(self.after(&packet), packet, Spans::EMPTY))
    }

    /// Ends the call in whatever state it is: with a refusal, a CANCEL, or an ACK and a BYE for each fork. It waits up
    /// to two seconds for the peer and checks nothing. Dropping the agent does this for each of its calls.
    ///
    /// # Errors
    /// If the agent is gone.
    #[track_caller]
    pub fn hang_up(&self) -> Result<(), Error> {
        self.conclude(self.locked(|_, _| Ok(())))?;
        self.network.0.hang_up(self.agent.id, std::slice::from_ref(&self.id));
        Ok(())
    }
}
