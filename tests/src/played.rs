//! Whole exchanges that the plain and the IMS templates build and check, with no allocation.

use sip_template::{Case, Dialog, Ids, Registration, Template, Transport, plain, when};
use sip_templates_3gpp::ims::*;
use sip_templates_3gpp::{MoInvite, Setup, rfc};

use crate::lab::{ANSWER, OFFER};

/// A message on the stack.
struct Built([u8; 2000], usize);

impl std::ops::Deref for Built {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0[..self.1]
    }
}

/// Is told each message, and the template that built it.
pub type Observer<'o> = &'o mut dyn FnMut(&Case<'_>, &[u8]);

struct Player<'o>(Ids, Observer<'o>);

impl Player<'_> {
    /// Builds a message, which must pass its own template strictly.
    #[track_caller]
    fn send(&mut self, template: impl Template) -> Built {
        let (case, mut built) = (template.case(), Built([0; 2000], 0));
        built.1 = case.build(&mut self.0, &mut built.0).unwrap().len();
        case.strict().check(&*built).unwrap();
        (self.1)(&case, &built);
        built
    }
}

/// Alice registers and calls Bob through a proxy, which challenges her, and each template has its turn.
pub fn plain_exchanges(transport: Transport, observer: Observer<'_>) {
    use plain::*;
    let mut player = Player(Ids::seeded(1), observer);
    let anyone = Setup::new().transport(transport);
    let alice = anyone.host("192.0.2.10").port(5062).from("sip:alice@pbx.example").username("alice").password("sesame");
    let (bob, proxy) = (anyone.host("2001:db8::20").from("sip:bob@pbx.example"), anyone.host("pbx.example"));

    let register = player.send(Register::new().setup(&alice));
    let challenge = player.send(Challenge::new().setup(&proxy).request(&*register).algorithm("SHA-256").opaque("o"));
    let register = player.send(Register::new().setup(&alice.challenge(&*challenge)).expires(60));
    player.send(Response::new().setup(&proxy).request(&*register).status(200));

    let invite = Invite::new().to("sip:bob@pbx.example").sdp(OFFER);
    let refused = player.send(invite.setup(&alice));
    let challenge = player.send(when!(ProxyChallenge: WithoutQop).setup(&proxy).request(&*refused));
    let dialog = Dialog::new(&*refused, &*challenge).unwrap();
    player.send(Cancel::new().setup(&alice).request(&*refused));
    player.send(AckOfFailure::new().setup(&alice).request(&*refused).dialog(dialog.caller()));

    let sent =
        player.send(when!(Invite: Supports100rel).to("sip:bob@pbx.example").setup(&alice.proxy_challenge(&*challenge)));
    let invite = player.send(when!(ForwardedRequest: RecordRouting).setup(&proxy).original(&*sent));
    let mut dialog = Dialog::start(&*invite).unwrap();
    let answer = |status| Response::new().setup(&bob).request(&*invite).status(status);
    player.send(answer(100));
    let reliable = when!(Response: Reliable).setup(&bob).request(&*invite).status(183);
    let early = player.send(reliable.dialog(dialog.callee()).sdp(ANSWER));
    player.send(ForwardedResponse::new().setup(&proxy).original(&*early));
    dialog.update(&*early).unwrap();
    let prack = player.send(Prack::new().setup(&alice).dialog(dialog.caller()).sdp(OFFER));
    dialog.update(&*prack).unwrap();
    let ok = player.send(answer(200).dialog(dialog.callee()));
    dialog.update(&*ok).unwrap();
    player.send(Ack::new().setup(&alice.proxy_challenge(&*challenge)).dialog(dialog.caller()));

    let side = dialog.callee();
    player.send(Update::new().setup(&bob).dialog(side));
    player.send(ReInvite::new().setup(&bob).dialog(side).sdp(OFFER));
    player.send(Info::new().setup(&bob).dialog(side).content_type("application/dtmf").body("5"));
    player.send(InDialog::new().setup(&bob).dialog(side).method("MESSAGE"));
    player.send(Refer::new().setup(&bob).dialog(side).refer_to("sip:carol@pbx.example"));
    player.send(Bye::new().setup(&bob).dialog(side));

    let to = "sip:bob@pbx.example";
    player.send(Request::new().setup(&alice).to(to).method("PUBLISH"));
    player.send(RequestWithContact::new().setup(&alice).to(to).method("PUBLISH"));
    player.send(Options::new().setup(&alice).to(to));
    player.send(InstantMessage::new().setup(&alice).to(to).body("hello"));
    let refusal = Response::new().setup(&bob).request(&*sent);
    player.send(refusal.status(302).moved_to("sip:carol@pbx.example"));
    player.send(refusal.status(405).allow("BYE"));
    player.send(refusal.status(420).option_tag("timer"));
    player.send(refusal.status(423).min_expires(60));
    let subscribe = player.send(Subscribe::new().setup(&alice).to(to).event("presence").expires(60));
    player.send(Response::new().setup(&bob).request(&*subscribe).status(200));
    let subscription = Dialog::start(&*subscribe).unwrap();
    player.send(Notify::new().setup(&bob).dialog(subscription.callee()).event("presence"));
}

/// What the UE knows before it registers.
pub fn ue(transport: Transport) -> Setup<'static> {
    subscription(transport)
        .home_domain("ims.example")
        .register_identity("sip:temp@ims.example")
        .imei("35209900-176148-0")
        .access_info("3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=0010100010019B01")
        .ue_host("192.0.2.10")
        .ue_unprotected_port(5062)
        .ue_protected_client_port(5063)
        .ue_protected_port(5064)
        .ue_spi_c(11)
        .ue_spi_s(12)
}

/// What the network knows before the UE registers.
pub fn network(transport: Transport) -> Setup<'static> {
    subscription(transport)
        .aka_sqn("000000000040")
        .aka_rand("707172737475767778797a7b7c7d7e7f")
        .public_identities("sip:alice@ims.example, tel:+491701234567")
        .public_gruu("sip:alice@ims.example;gr=1")
        .callee_uri("sip:bob@ims.example")
        .callee_contact_uri("sip:bob@192.0.2.1")
        .pcscf_unprotected_port(5060)
        .pcscf_protected_client_port(5065)
        .pcscf_protected_port(5066)
        .pcscf_spi_c(31)
        .pcscf_spi_s(32)
}

fn subscription(transport: Transport) -> Setup<'static> {
    let keys = Setup::new().aka_k("101112131415161718191a1b1c1d1e1f").aka_opc("404142434445464748494a4b4c4d4e4f");
    keys.private_identity("alice@ims.example")
        .digest_password("open sesame")
        .transport(transport)
        .pcscf_host("192.0.2.1")
}

/// A UE registers under `Aka`, `Giba` or `Digest`, subscribes, calls, is called, registers again and deregisters.
pub fn ims_exchanges(transport: Transport, method: &'static str, observer: Observer<'_>) {
    let mut player = Player(Ids::seeded(1), observer);
    let (ue, network) = (ue(transport), network(transport));
    let (is_giba, is_aka) = (method == "Giba", method == "Aka");
    let select =
        |table: &'static sip_template::Table, conditions: &[&str]| table.select(conditions.iter().copied()).unwrap();
    let (later, ports) =
        (if is_giba { "Unprotected" } else { "Protected" }, if is_aka { &[][..] } else { &["Unprotected"] });

    let mut register = player.send(ue.give_to(select(ImsRegister::TABLE, &[method, "Unprotected", "Mtsi", "Gruu"])));
    let mut registration = Registration::start(&*register).unwrap();
    if !is_giba {
        let settled = network.registration(&registration);
        let challenge = player.send(settled.give_to(select(ImsChallenge::TABLE, &[method])).request(&*register));
        registration.update(&*challenge).unwrap();
        if is_aka {
            player.send(when!(ImsRegister: Resync).setup(&ue.aka_sqn("000000000400").registration(&registration)));
        }
        let answer = || select(ImsRegister::TABLE, &[method, "Protected", "Mtsi", "Gruu"]);
        register = player.send(ue.registration(&registration).give_to(answer()));
        network.registration(&registration).give_to(answer()).check(&*register).unwrap();
        registration.update(&*register).unwrap();
    }
    let ok = player.send(when!(ImsRegistered: Gruu).setup(&network.registration(&registration)).request(&*register));
    registration.update(&*ok).unwrap();
    let (ue, network) = (ue.registration(&registration), network.registration(&registration));

    let subscribe = player.send(ue.give_to(select(ImsSubscribe::TABLE, &[method])));
    network.give_to(select(ImsSubscribe::TABLE, &[method])).check(&*subscribe).unwrap();
    let mut dialog = Dialog::start(&*subscribe).unwrap();
    let notify = player.send(network.give_to(select(ImsNotify::TABLE, ports)).dialog(dialog.callee()));
    ue.give_to(select(ImsNotify::TABLE, ports)).dialog(dialog.callee()).check(&*notify).unwrap();
    dialog.update(&*notify).unwrap();
    let ok = when!(rfc::Response: Network).setup(&network).request(&*subscribe).dialog(dialog.callee()).status(200);
    let ok = player.send(ok);
    dialog.update(&*ok).unwrap();
    player.send(ue.give_to(select(ImsSubscribe::TABLE, &[method])).dialog(dialog.caller()));

    let calling = ue.callee_uri("sip:bob@ims.example");
    let mut invite = calling.give_to(select(
        MoInvite::TABLE,
        &[
            if is_aka {
                "A1"
            } else if is_giba {
                "A2"
            } else {
                "A17"
            },
            "A4",
        ],
    ));
    invite.set("sdp", OFFER).unwrap();
    player.send(invite);

    let invite = player.send(network.give_to(select(ImsInvite::TABLE, ports)));
    ue.give_to(select(ImsInvite::TABLE, ports)).check(&*invite).unwrap();
    let as_ue = if is_aka { &["Ue"][..] } else { &["Ue", "Unprotected"] };
    let mut ok = ue.give_to(select(rfc::Response::TABLE, as_ue)).request(&*invite);
    ok.set("status", "200").unwrap();
    let dialog = Dialog::new(&*invite, &*player.send(ok)).unwrap();
    for table in [ImsUpdate::TABLE, ImsRequest::TABLE, ImsBye::TABLE] {
        let mut request = ue.give_to(select(table, as_ue)).dialog(dialog.callee());
        if table.name() == "ImsRequest" {
            request.set("method", "INFO").unwrap();
        }
        player.send(request);
    }

    for more in ["Mtsi", "Emergency", "Deregister", "AllBindings"] {
        let register = player.send(ue.give_to(select(ImsRegister::TABLE, &[method, later, more])));
        network.give_to(select(ImsRegister::TABLE, &[method, later, more])).check(&*register).unwrap();
        let outcome = match more {
            "Mtsi" => &[][..],
            "Emergency" => &["Emergency"],
            _ => &["Deregister"],
        };
        let ok = player.send(network.give_to(select(ImsRegistered::TABLE, outcome)).request(&*register));
        let mut after = registration.clone();
        [register, ok].iter().for_each(|message| after.update(&**message).unwrap());
        assert_eq!(after.is_registered(), outcome != ["Deregister"], "{more}");
    }
}

/// All of the above over one transport.
pub fn all(transport: Transport, observer: Observer<'_>) {
    plain_exchanges(transport, observer);
    ["Aka", "Giba", "Digest"].into_iter().for_each(|method| ims_exchanges(transport, method, observer));
}
