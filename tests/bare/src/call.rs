//! An eCall and a signed INFO, which between them reach every kind of row.

use core::fmt::Write;

use sip::input::Markup;
use sip::{Dialog, Ids, Transport, Verdict, sip_template, when};
use tables::ecall::{EcallInvite, EcallOk};
use tables::msd::Msd;
use tables::values::Location;
use tables::{McInfo, Setup};

sip_template! {
    /// An eCall whose offer has AMR-WB.
    pub template WidebandEcall modifies EcallInvite {
        | Message-body          | |                                  | | |
        |  .part(sdp)           | |                                  | | |
        |   ..media(audio)      | |                                  | | |
        |    ...payload(amr_wb) | | in_range(96..=127) => amr_wb     | | |
        |    ...line            | | "a=rtpmap:{amr_wb} AMR-WB/16000" | | |
        |                       | | "a=fmtp:{amr_wb} max-red={any}"  | | |
    }
}

const SDP: &str = "v=0\r\nm=audio 49152 RTP/AVP 104\r\na=rtpmap:104 AMR-WB/16000\r\na=fmtp:104 max-red=0\r\n";

struct Length(usize);

impl Write for Length {
    fn write_str(&mut self, text: &str) -> core::fmt::Result {
        self.0 += text.len();
        Ok(())
    }
}

/// Builds and checks the messages in `buffers`, and formats the reports on spoilt ones. `None` is a wrong result.
#[must_use]
pub fn play([invite, ok, info]: &mut [[u8; 2500]; 3]) -> Option<()> {
    let setup = Setup::new()
        .transport(Transport::Udp)
        .ue_host("2001:db8::10")
        .ue_protected_port(5064)
        .pcscf_host("2001:db8::1")
        .pcscf_protected_port(5066)
        .mc_server_host("mc.ims.example")
        .callee_contact_uri("sip:psap@ims.example")
        .emergency_identity("sip:car@ims.example")
        .access_info("IEEE-802.11")
        .register_call_id("1")
        .security_server("ipsec-3gpp;alg=hmac-sha-1-96")
        .signing_key(&[7; 32])
        .signing_key_name("key");
    let (msd, location) = (Msd::new("WM9VDSVDSYA123456".parse().ok()?, None), Location::new(48.1, 11.5).ok()?);
    let ids = &mut Ids::seeded(1);

    let calling = when!(WidebandEcall: A7, A8, A20).setup(&setup).sdp(SDP).msd(&msd).location(&location);
    let invite = calling.build(ids, invite).ok()?;
    (calling.check(invite).ok()?.amr_wb == Some(104)).then_some(())?;

    let answering = when!(EcallOk: A1, A6, A13).setup(&setup).request(invite).sdp(SDP);
    let ok = answering.build(ids, ok).ok()?;
    answering.check(ok).ok()?;

    let dialog = Dialog::new(invite, ok).ok()?;
    let notice = when!(McInfo: MCPTT).setup(&setup).dialog(dialog.callee()).params(Markup::new("<a/>").ok()?);
    let info = notice.build(ids, info).ok()?;
    notice.check(info).ok()?;

    let (wrong_key, unknown) = (setup.signing_key(&[8; 32]), Setup::new());
    explain(&notice.setup(&wrong_key).report(info))?;
    explain(&answering.setup(&unknown).report(invite))?;
    explain(&calling.setup(&unknown).report(&invite[..invite.len() - 60]))
}

#[inline(never)]
fn explain(report: &sip::Report<'_>) -> Option<()> {
    let mut length = Length(0);
    write!(length, "{report}").ok()?;
    (report.verdict() == Verdict::Fail && length.0 > 0).then_some(())
}
