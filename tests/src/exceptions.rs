//! Exceptions to A.2.1, as a test suite would write them, for another crate to derive from in turn.

use sip_templates_3gpp::{MoInvite, sip_template};

sip_template! {
    /// An INVITE that also supports preconditions.
    pub template PreconditionInvite modifies MoInvite {
        source: "Suite 7.1",

        | Supported    | |                | | "RFC 3312" |
        |  .option-tag | | "precondition" | |            |
    }

    /// An INVITE that does not ask for early media.
    pub template NoEarlyMediaInvite modifies MoInvite {
        source: "Suite 7.2",

        | P-Early-Media | | not_present | | "RFC 5009" |
    }

    /// A voice call that offers AMR-WB and telephone events. Without `sdp` the builder writes the offer.
    pub template VoiceInvite modifies MoInvite {
        source: "Suite 7.3",

        inputs {
            /// Where the UE takes RTP.
            rtp_port: u16,
        }

        | Message-body          | |                                                            | |            |
        |  .part(sdp)           | |                                                            | | "RFC 8866" |
        |   ..session           | |                                                            | |            |
        |    ...line            | | "v=0"                                                      | |            |
        |                       | | "o={any(\"-\")} {any(1)} {any(1)} IN {address(ue_host)}"   | |            |
        |                       | | "s={any(\"-\")}"                                           | |            |
        |                       | | "c=IN {address(ue_host)}"                                  | |            |
        |                       | | "t=0 0"                                                    | |            |
        |   ..media(audio)      | | "m=audio {any(rtp_port) and non_zero => rtp_port} RTP/AVP" | |            |
        |    ...payload(amr_wb) | | any(97) and in_range(96..=127) => amr_wb                   | | "RFC 4867" |
        |    ...payload(events) | | any(98) and in_range(96..=127) => events                   | | "RFC 4733" |
        |    ...line            | | "b=AS:{any(41) => bandwidth}"                              | |            |
        |                       | | "a=rtpmap:{amr_wb} AMR-WB/16000/1"                         | | "RFC 4867" |
        |                       | | "a=fmtp:{amr_wb} mode-change-capability=2;max-red={in_range(0..=220)}" | | "RFC 4867" |
        |                       | | without("a=fmtp:{amr_wb} octet-align=1")                   | | "RFC 4867" |
        |                       | | "a=rtpmap:{events} telephone-event/16000"                  | | "RFC 4733" |
        |                       | | "a=ptime:20"                                               | |            |
        |                       | | optional("a=sendrecv")                                     | |            |
    }
}
