//! SDP rows that are no lines, stand in the wrong section or name no payload type.

use sip_template::sip_template;

sip_template! {
    template Offer {
        check_only,

        | Message-body        | |                           | | |
        |  .part(sdp)         | |                           | | |
        |   ..session         | |                           | | |
        |    ...line          | | "ptime:20"                | | |
        |                     | | "s=a\r\nb=AS:1"           | | |
        |                     | | "m=audio 0 RTP/AVP 0"     | | |
        |   ..media(audio)    | | "m=video {any} RTP/AVP"   | | |
        |    ...payload(amr)  | | 128                       | | |
        |    ...line          | | "t=0 0"                   | | |
        |                     | | "a=rtpmap:{arm} AMR/8000" | | |
        |                     | | "a=label:{any}{any}"      | | |
        |                     | | "a=ptime:{optional(20)}"  | | |
        |                     | | "a=sendrecv"              | | |
        |                     | | "a=inactive"              | | |
        |   ..media(video)    | |                           | | |
        |    ...payload(h263) | | not_present               | | |
    }
}

fn main() {}
