//! SDP rows from which the builder would write an invalid description.

use sip_template::sip_template;

sip_template! {
    template Message {
        conditions { A1, A2 }

        | Request-Line        |    |                                          | | |
        |  .Method            |    | "MESSAGE"                                | | |
        |  .Request-URI       |    | "sip:ss@ims.example"                     | | |
        | Via                 |    | "SIP/2.0/UDP ue.example;branch=z9hG4bK1" | | |
        | From                |    | "sip:ue@ims.example"                     | | |
        |  .tag               |    | any                                      | | |
        | To                  |    | "sip:ss@ims.example"                     | | |
        | Call-ID             |    | any                                      | | |
        | CSeq                |    |                                          | | |
        |  .value             |    | 1                                        | | |
        |  .method            |    | "MESSAGE"                                | | |
        | Max-Forwards        |    | 70                                       | | |
        | Message-body        |    |                                          | | |
        |  .part(whole)       |    |                                          | | |
        |   ..Content-Type    |    | "application/sdp"                        | | |
        |   ..session         |    |                                          | | |
        |    ...line          |    | "v=0"                                    | | |
        |                     |    | "o=- 1 1 IN IP4 192.0.2.1"               | | |
        |                     |    | "s=-"                                    | | |
        |                     | A1 | "t=0 0"                                  | | |
        |   ..media(audio)    |    | "m=audio 49152 RTP/AVP"                  | | |
        |    ...payload(pcmu) | A2 | 0                                        | | |
        |   ..media(video)    |    | "m=video 49154 RTP/AVP 31"               | | |
        |  .part(partial)     |    |                                          | | |
        |   ..Content-Type    |    | "application/sdp"                        | | |
        |   ..media(audio)    |    | "m=audio {any} RTP/AVP 0"                | | |
    }
}

fn main() {}
