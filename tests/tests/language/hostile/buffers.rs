//! Buffers of every size, and the three ways to build.

use sip_template::{Case, Ids, Message, sip_template, when};
use sip_template_tests::lab;
use sip_templates_3gpp::MoInvite;

use crate::probe::Probe;

/// Every way to build gives the same bytes, which are returned, and each of `too_small` names their number.
#[track_caller]
fn agree<const N: usize>(case: &Case<'_, N>, too_small: impl Fn(usize) -> Vec<usize>) -> Vec<u8> {
    let mut bytes = b"kept".to_vec();
    let length = case.build_into(&mut Ids::seeded(3), &mut bytes).unwrap();
    let bytes = bytes.strip_prefix(b"kept").unwrap();
    assert_eq!([bytes.len(), case.length().unwrap()], [length; 2]);

    let (mut ids, mut buffer) = (Ids::seeded(3), vec![0; length + 5]);
    for size in too_small(length) {
        let error = case.build(&mut ids, &mut buffer[..size]).unwrap_err();
        assert_eq!(error.needed_size(), Some(length), "with room for {size}");
    }
    for size in length..=length + 5 {
        buffer.fill(b'-');
        assert_eq!(case.build(&mut ids.clone(), &mut buffer[..size]).unwrap(), bytes, "with room for {size}");
    }
    assert_eq!(case.report(bytes).to_string(), "");
    bytes.into()
}

#[test]
fn every_buffer_that_is_too_small_is_told_the_size() {
    let (setup, msd, location) = (lab::setup(), lab::msd(), lab::location());
    let ecall = when!(MoInvite: A7, A8, A20).msd(&msd).location(&location);
    for case in [ecall, when!(MoInvite: A17, A4)] {
        agree(&case.setup(&setup).sdp(lab::OFFER), |length| (0..length).collect());
    }
}

#[test]
fn content_length_is_right_where_it_gains_a_digit() {
    sip_template! {
        template Filled modifies Probe {
            conditions { Multipart }
            inputs { bytes: Bytes }
            | Content-Type     | Multipart | "multipart/mixed;boundary=b" | | |
            | Message-body     |           |                              | | |
            |  .part(bytes)    |           |                              | | |
            |   ..Content-Type |           | "a/b"                        | | |
            |   ..content      |           | bytes                        | | |
        }
    }
    let framing = "--b\r\nContent-Type: a/b\r\n\r\n\r\n--b--\r\n".len();
    for size in [1, 9, 10, 99, 100, 999, 1000, 9999, 10_000, 100_000] {
        for (case, framing) in
            [(when!(Filled), 0), (when!(Filled: Multipart), framing)].into_iter().filter(|it| it.1 < size)
        {
            for filler in [b'x', b'-'] {
                let content = vec![filler; size - framing];
                let too_small = |length: usize| {
                    let short = (0..300).step_by(300 / sip_template_tests::rounds(300));
                    short.chain(length.saturating_sub(20)..length).filter(|&it| it < length).collect()
                };
                let bytes = agree(&case.bytes(&content), too_small);
                let message = Message::parse(&bytes).unwrap();
                assert_eq!((message.header("l").unwrap().to_string(), message.body().len()), (size.to_string(), size));
                assert_eq!(message.parts().unwrap().of_type("a/b").unwrap().content(), content);
            }
        }
    }
}
