//! Parts that the builder could not write.

use sip_template::sip_template;

sip_template! {
    template Message {
        conditions { A1, A2 }

        | Request-Line     |    |                                          | | |
        |  .Method         |    | "MESSAGE"                                | | |
        |  .Request-URI    |    | "sip:ss@ims.example"                     | | |
        | Via              |    | "SIP/2.0/UDP ue.example;branch=z9hG4bK1" | | |
        | From             |    | "sip:ue@ims.example"                     | | |
        |  .tag            |    | any                                      | | |
        | To               |    | "sip:ss@ims.example"                     | | |
        | Call-ID          |    | any                                      | | |
        | CSeq             |    |                                          | | |
        |  .value          |    | 1                                        | | |
        |  .method         |    | "MESSAGE"                                | | |
        | Max-Forwards     |    | 70                                       | | |
        | Content-Type     |    | "multipart/mixed"                        | | |
        | Message-body     |    |                                          | | |
        |  .part(text)     | A1 | "hello"                                  | | |
        |  .part(picture)  | A2 |                                          | | |
        |   ..Content-Type |    | "image/png"                              | | |
    }
}

fn main() {}
