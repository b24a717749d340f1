//! Two parties that each keep their own dialog, and the messages between them.

use sip_template::{Case, Party};
use sip_template_tests::lab;
use sip_templates_3gpp::{Dialog, Ids, Message, Setup, Verdict};

/// One of the lab's set-ups, with what its messages must show.
pub struct Lab {
    pub setup: Setup<'static>,
    pub transport: &'static str,
    pub ue: &'static str,
    pub ss: &'static str,
}

pub fn labs() -> impl Iterator<Item = Lab> {
    let hosts = [("192.0.2.10", "192.0.2.1"), ("[2001:db8::10]", "[2001:db8::1]")];
    let shown = hosts.into_iter().flat_map(|(ue, ss)| ["UDP", "TCP"].map(|transport| (transport, ue, ss)));
    lab::setups().into_iter().zip(shown).map(|(setup, (transport, ue, ss))| Lab { setup, transport, ue, ss })
}

/// A message that was built by one party and passed the other's check.
pub struct Sent(pub Vec<u8>);

impl Sent {
    pub fn parsed(&self) -> Message<'_> {
        Message::parse(&self.0).unwrap()
    }

    pub fn start_line(&self) -> String {
        String::from_utf8_lossy(&self.0).lines().next().unwrap().into()
    }

    /// All lines of the header as one list, which is empty if there are none.
    pub fn header(&self, name: &str) -> String {
        let message = self.parsed();
        let lines = message.headers().filter(|(found, _)| *found == name);
        lines.map(|(_, value)| value.to_string()).collect::<Vec<_>>().join(", ")
    }

    /// The top Via, without its parameters.
    pub fn via(&self) -> String {
        self.header("Via").split(';').next().unwrap().into()
    }

    pub fn content(&self, media_type: &str) -> &[u8] {
        self.parsed().parts().unwrap().of_type(media_type).expect(media_type).content()
    }

    pub fn content_id(&self, media_type: &str) -> &str {
        self.parsed().parts().unwrap().of_type(media_type).expect(media_type).content_id().unwrap()
    }

    /// The start line and these headers are exactly so.
    #[track_caller]
    pub fn has(&self, start_line: &str, headers: &[(&str, &str)]) -> &Self {
        assert_eq!(self.start_line(), start_line, "in\n{}", String::from_utf8_lossy(&self.0));
        for (name, value) in headers {
            assert_eq!(self.header(name), *value, "{name} in\n{}", String::from_utf8_lossy(&self.0));
        }
        self
    }
}

pub struct Call {
    ids: [Ids; 2],
    dialogs: Option<[Dialog; 2]>,
}

impl Call {
    pub fn new() -> Self {
        Self { ids: [Ids::seeded(1), Ids::seeded(2)], dialogs: None }
    }

    /// `sender` builds the message with its dialog, and the other party checks it with its own.
    #[track_caller]
    pub fn send<const N: usize>(&mut self, sender: Party, template: &Case<'_, N>) -> Sent {
        let (ours, theirs) = (sender as usize, 1 - sender as usize);
        let view = |owner: usize| self.dialogs.as_ref().map_or(*template, |it| template.dialog(it[owner].side(sender)));
        let bytes = view(ours).build_vec(&mut self.ids[ours]).unwrap();
        let report = view(theirs).report(&bytes);
        assert_eq!(report.verdict(), Verdict::Pass, "{report}\n{}", String::from_utf8_lossy(&bytes));
        Message::parse(&bytes).unwrap().validate().unwrap();
        assert_eq!(Message::frame(&bytes).unwrap(), Some(0..bytes.len()));
        self.record(bytes)
    }

    /// Takes in a message for which no template is at hand.
    #[track_caller]
    pub fn record(&mut self, bytes: Vec<u8>) -> Sent {
        match &mut self.dialogs {
            Some(dialogs) => dialogs.iter_mut().for_each(|dialog| dialog.update(&bytes).unwrap()),
            None => self.dialogs = Some([Dialog::start(&bytes).unwrap(), Dialog::start(&bytes).unwrap()]),
        }
        Sent(bytes)
    }

    pub fn dialog(&self) -> &Dialog {
        &self.dialogs.as_ref().unwrap()[0]
    }
}
