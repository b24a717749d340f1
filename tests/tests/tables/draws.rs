//! Seeded legal selections of every shipped table, each with inputs, a dialog and a request that let it build.

use fastrand::Rng;
use sip_template::{Case, Dialog, Ids, Party, Registration, Release, Table, Transport};
use sip_template_tests::printed::{over_ipv6, printed, wire};
use sip_template_tests::{lab, played, rounds};
use sip_templates_3gpp::Setup;

const ATTEMPTS: usize = 2000;

const HOP: &str = "\nVia: SIP/2.0/UDP proxy.example;branch=z9hG4bKproxy\n";

const LOCATION: &str = "<presence xmlns='urn:ietf:params:xml:ns:pidf'><geopriv xmlns='urn:ietf:params:xml:ns:pidf:\
                        geopriv10'><location-info><place/></location-info><usage-rules/></geopriv></presence>";

/// Inputs that are given in some draws and not in others, each with its choices.
const INPUTS: &[(&str, &[&str])] = &[
    ("access_info", &["3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=0010100010019B01"]),
    ("allow", &["INVITE, BYE"]),
    ("body", &["Hello"]),
    ("call_id", &["call-3@alice.example"]),
    ("contact", &["sip:moved@ue.example"]),
    ("content_type", &["text/plain"]),
    ("cseq", &["17"]),
    ("event", &["presence"]),
    ("expires", &["600"]),
    ("from", &["sip:alice@ims.example"]),
    ("from_tag", &["alice-1"]),
    ("host", &["192.0.2.10"]),
    ("location", &[LOCATION]),
    ("method", &["MESSAGE"]),
    ("params", &["<mcptt-request-uri>sip:group@ims.example</mcptt-request-uri>"]),
    ("password", &["open sesame"]),
    ("port", &["5064"]),
    ("proxies", &["<sip:near.example;lr>, <sip:far.example;lr>"]),
    ("realm", &["ims.example"]),
    ("reason", &["not today"]),
    ("refer_to", &["sip:carol@ims.example"]),
    ("request_uri", &["sip:bob@192.0.2.20"]),
    ("route", &["<sip:near.example;lr;ob>, <sip:far.example;lr>"]),
    ("sdp", &[lab::OFFER]),
    ("state", &["active;expires=60"]),
    ("status", &["100", "183", "200", "486"]),
    ("to", &["sip:bob@ims.example", "tel:+491701234567"]),
    ("to_tag", &["bob-1"]),
    ("username", &["alice"]),
];

pub fn tables() -> impl Iterator<Item = &'static Table> {
    sip_template::plain::TABLES.iter().chain(sip_templates_3gpp::TABLES).copied()
}

fn ims_setups() -> Vec<(Setup<'static>, &'static [u8])> {
    let (ue, network) = (played::ue(Transport::Udp), played::network(Transport::Udp));
    let mut setups = vec![(ue, &[][..])];
    for method in ["Aka", "Giba", "Digest"] {
        let mut latest: Option<&'static Registration> = None;
        played::ims_exchanges(Transport::Udp, method, &mut |case, message| {
            let is_resync = case.conditions().any(|(_, name)| name == "Resync");
            let is_step = ["ImsRegister", "ImsChallenge", "ImsRegistered"].contains(&case.table().name());
            if is_step && !is_resync && !latest.is_some_and(|it| it.is_registered()) {
                let mut next = latest.map_or_else(|| Registration::start(message).unwrap(), Registration::clone);
                latest.inspect(|_| next.update(message).unwrap());
                let next: &'static Registration = Box::leak(Box::new(next));
                setups.extend([ue, network].map(|setup| (setup.registration(next), next.request())));
                latest = Some(next);
            }
        });
    }
    setups
}

/// What the cases of one family of addresses borrow.
pub struct World {
    lab: Vec<(&'static str, String)>,
    inputs: Vec<(&'static str, Vec<String>)>,
    dialog: Dialog,
    requests: Vec<Vec<u8>>,
    originals: Vec<Vec<u8>>,
    msd: Vec<u8>,
    /// The UE's and the network's, at each step of a registration, with the REGISTER of that step.
    ims: Vec<(Setup<'static>, &'static [u8])>,
}

impl World {
    pub fn both() -> [Self; 2] {
        [Self::new(str::to_string), Self::new(over_ipv6)]
    }

    fn new(family: fn(&str) -> String) -> Self {
        let wire = |text: &str| wire(&family(text));
        let (invite, ok) = (printed!("ecall"), printed!("ecall_ok"));
        let routed_invite = wire(&invite.replace("\nRoute:", "\nRecord-Route:"));
        let mut dialog = Dialog::start(&routed_invite).unwrap();
        for later in [ok.replace("200 OK\n", "183 Wait\nRSeq: 5\n"), ok, printed!("ask_info")] {
            dialog.update(&wire(&later)).unwrap();
        }
        let choices = |texts: &[&str]| texts.iter().map(|text| family(text)).collect();
        Self {
            lab: lab::INPUTS.iter().map(|(name, text)| (*name, family(text))).collect(),
            inputs: INPUTS.iter().map(|(name, texts)| (*name, choices(texts))).collect(),
            dialog,
            ims: ims_setups(),
            originals: vec![wire(&invite), routed_invite.clone(), wire(&printed!("ecall_ok").replacen('\n', HOP, 1))],
            requests: vec![wire(&invite), routed_invite, wire(&printed!("bye"))],
            msd: lab::msd().encode().unwrap().as_bytes().into(),
        }
    }

    fn draw(&self, table: &'static Table, random: &mut Rng) -> Option<Case<'_>> {
        let density = random.f32() / 2.0;
        let select = |_| table.select(table.conditions().map(|(id, _)| id).filter(|_| random.f32() < density)).ok();
        let mut case = (0..50).find_map(select)?;
        if random.u8(..4) == 0 {
            case = case.release(Release::new(random.u8(table.since().number().max(8)..15))?);
        }
        let (setup, register) = &self.ims[random.usize(..self.ims.len())];
        let is_ims = table.name().starts_with("Ims");
        if is_ims {
            case = setup.give_to(case);
        }
        for (name, text) in self.lab.iter().filter(|(name, _)| !is_ims && table.uses_input(name)) {
            case.set(name, text).unwrap();
        }
        case.set("transport", ["udp", "tcp"][random.usize(..2)]).unwrap();
        if table.uses_input("msd") {
            case.set_bytes("msd", &self.msd).unwrap();
        }
        if random.u8(..4) > 0 {
            case = case.dialog(self.dialog.side([Party::Caller, Party::Callee][random.usize(..2)]));
        }
        case = case.request(if is_ims { *register } else { &self.requests[random.usize(..self.requests.len())] });
        if table.uses_input("original") {
            case.set_bytes("original", &self.originals[random.usize(..self.originals.len())]).unwrap();
        }

        let density = random.f32();
        for (name, choices) in self.inputs.iter().filter(|(name, _)| table.uses_input(name)) {
            if random.f32() < density {
                case.set(name, &choices[random.usize(..choices.len())]).ok()?;
            }
        }
        while let Some(missing) = case.length().err().and_then(|error| error.missing_input()) {
            let (_, choices) = self.inputs.iter().find(|(name, _)| *name == missing)?;
            case.set(missing, &choices[random.usize(..choices.len())]).ok()?;
        }
        Some(case)
    }
}

/// The draws that build and pass their table, with their messages.
pub fn all<'w>(table: &'static Table, worlds: &'w [World]) -> impl Iterator<Item = (Case<'w>, Vec<u8>)> {
    let mut random = Rng::with_seed(1);
    worlds.iter().cycle().take(ATTEMPTS).filter_map(move |world| {
        let case = world.draw(table, &mut random)?;
        let built = case.build_vec(&mut Ids::seeded(random.u64(..))).ok()?;
        case.check(&built).is_ok().then_some((case, built))
    })
}

/// The first few of those.
pub fn some<'w>(table: &'static Table, worlds: &'w [World]) -> Vec<(Case<'w>, Vec<u8>)> {
    let draws: Vec<_> = all(table, worlds).take(rounds(5 + table.conditions().count())).collect();
    assert!(!draws.is_empty(), "no draw of {table:?} builds and passes");
    draws
}
