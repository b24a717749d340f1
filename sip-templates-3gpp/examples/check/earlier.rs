//! The registration and the dialogs that the earlier messages make.

use std::net::IpAddr;

use sip_templates_3gpp::sip_template::trace::Record;
use sip_templates_3gpp::sip_template::{Host, Uri};
use sip_templates_3gpp::{Dialog, Message, Registration, Setup, Transport};

use crate::shared::Unusable;

/// What the earlier messages have told.
#[derive(Default)]
pub struct Earlier {
    registration: Option<Registration>,
    dialogs: Vec<Dialog>,
    /// The nonce of the latest 407 to a request that is no REGISTER.
    proxy_nonce: Option<String>,
    /// Where a capture shows the REGISTER going.
    registrar: Option<IpAddr>,
}

impl Earlier {
    pub fn read(files: &[String]) -> Result<Self, Unusable> {
        let mut earlier = Self::default();
        for file in files {
            for message in crate::file::all(file)? {
                earlier.take(&message).map_err(|error| format!("{file}: {error}"))?;
            }
        }
        Ok(earlier)
    }

    /// What a log or a capture says about the registration of one of its messages.
    pub fn of(record: &Record) -> Self {
        let registrar = record.registrar().map(|address| address.ip());
        let mut earlier = Self { registration: record.registration().cloned(), registrar, ..Self::default() };
        record.challenge().and_then(|it| it.message().ok()).inspect(|challenge| earlier.take_nonce(challenge));
        earlier
    }

    fn take_nonce(&mut self, message: &Message<'_>) {
        if let Some(Ok(challenge)) = message.values("Proxy-Authenticate").next() {
            self.proxy_nonce = challenge.param("nonce").map(|nonce| nonce.to_string());
        }
    }

    fn take(&mut self, bytes: &[u8]) -> Result<(), Unusable> {
        let message = Message::parse(bytes)?;
        if message.cseq().is_ok_and(|cseq| cseq.method == "REGISTER") {
            match &mut self.registration {
                Some(registration) => registration.update(&message)?,
                None => self.registration = Some(Registration::start(&message)?),
            }
            return Ok(());
        }
        self.take_nonce(&message);
        // A registration is followed by a subscription and then by calls. Without one, all is one dialog.
        let (call_id, is_one_dialog) = (message.call_id().ok(), self.registration.is_none());
        match self.dialogs.iter_mut().find(|dialog| is_one_dialog || Some(dialog.caller().call_id()) == call_id) {
            Some(dialog) => dialog.update(&message)?,
            None => self.dialogs.push(Dialog::start(&message)?),
        }
        Ok(())
    }

    /// The dialog with the message's Call-ID. Without one it is the latest, so that a wrong Call-ID fails its row; but
    /// a response after a registration may well start a dialog of its own.
    pub fn dialog_of(&self, message: Option<&Message<'_>>) -> Option<&Dialog> {
        let call_id = message.and_then(|message| message.call_id().ok());
        let may_be_new = self.registration.is_some() && message.is_some_and(|message| message.status().is_some());
        let own = self.dialogs.iter().find(|dialog| Some(dialog.caller().call_id()) == call_id);
        own.or(self.dialogs.last().filter(|_| !may_be_new))
    }

    /// The inputs that were set, and those that a registration has settled.
    pub fn setup<'a>(&'a self, inputs: &'a [(String, String)], message: Option<&Message<'_>>) -> Option<Setup<'a>> {
        let registration = self.registration.as_ref()?;
        let mut setup = Setup::new();
        if let Some(nonce) = &self.proxy_nonce {
            setup = setup.digest_nonce(nonce);
        }
        // A UE may change its transport, so the registration's counts only if the message has the same.
        let registered_over = Message::parse(registration.request()).ok().as_ref().and_then(transport);
        if let Some(transport) = registered_over.filter(|_| message.and_then(transport) == registered_over) {
            setup = setup.transport(transport);
        }
        if let Some(host) = self.pcscf(registration, message) {
            setup = setup.pcscf_host(host);
        }
        for (name, text) in inputs {
            // The table judges each input that it uses when it is given them, and ignores the others.
            let _ = setup.set(name, text);
        }
        Some(setup.registration(registration))
    }

    /// The P-CSCF of a REGISTER that had no Route. Path names it as the core network reaches it, which may differ from
    /// what the UE knows. So Path can confirm a message's Route, but never refute it.
    fn pcscf<'a>(&self, registration: &'a Registration, message: Option<&Message<'_>>) -> Option<Host<'a>> {
        if Message::parse(registration.request()).ok()?.header("Route").is_some() {
            return None;
        }
        let routed_to = || message?.values("Route").next()?.ok()?.uri()?.host();
        // Each proxy puts its entry in front, so the P-CSCF's is the last.
        let in_path = || {
            let (_, last) = registration.path()?.as_str()?.rsplit_once('<')?;
            Uri::parse(last.split_once('>')?.0).ok()?.host()
        };
        in_path().filter(|host| Some(*host) == routed_to()).or(self.registrar.map(Host::Ip))
    }
}

fn transport(message: &Message<'_>) -> Option<Transport> {
    let name = message.vias().next()?.ok()?.transport();
    [Transport::Udp, Transport::Tcp].into_iter().find(|transport| name.eq_ignore_ascii_case(transport.token()))
}
