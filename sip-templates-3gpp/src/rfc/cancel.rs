use sip_template::{plain, sip_template};

use crate::Setup;

sip_template! {
    /// The CANCEL of the INVITE that is given as the request.
    pub template Cancel modifies plain::Cancel uses Setup {
        source: "RFC 3261 9.1",
    }

    /// The ACK of a failure response to the INVITE that is given as the request. The dialog has taken that response in.
    pub template AckOfFailure modifies plain::AckOfFailure uses Setup {
        source: "RFC 3261 17.1.1.3",
    }
}
