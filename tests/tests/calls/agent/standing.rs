//! Standing answers, which are given while the steps are elsewhere.

use sip_template::Table;
use sip_template::agent::{Agent, Defaults, Profile, Situation};
use sip_template::plain::{Ack, Info, Invite, Options, Response};
use sip_template_tests::lab::{ANSWER, OFFER};

use super::{ALICE, BOB, Outcome, SECOND, assert_has, connect, pair, release, text};

#[test]
fn a_standing_answer_does_not_put_the_requests_before_it_out_of_order() -> Outcome {
    let (_, alice, bob) = pair();
    let bob = bob.always(Options::new(), 200);
    let (a, b) = connect(&alice, &bob)?;
    let infos = [a.send(Info::new())?, a.send(Info::new())?];
    a.send(Options::new())?.expect(200)?;
    let last = a.send(Options::new())?;
    last.expect(200)?;
    for info in &infos {
        b.expect(Info::new())?.reply(200)?;
        a.about(info).expect(200)?;
    }

    // The dialog has learnt of both OPTIONS by now, so their numbers are used up.
    let cseq = last.captures().cseq.unwrap();
    let info = text(&a.build(Info::new())?).replace(&format!("CSeq: {}", cseq + 1), &format!("CSeq: {cseq}"));
    a.send_raw(info)?;
    assert_has(b.expect(Info::new()).unwrap_err(), &["FAIL CSeq"]);
    Ok(())
}

#[test]
fn a_standing_answer_knows_the_dialog_before_a_step_has_taken_the_response_that_makes_it() -> Outcome {
    let (_, alice, bob) = pair();
    let alice = alice.always(Options::new(), 200);
    let a = alice.send(Invite::new().to(&bob).sdp(OFFER))?;
    let b = bob.expect(Invite::new())?;
    b.reply(Response::new().status(200).sdp(ANSWER))?;
    b.send(Options::new())?.expect(200)?;
    a.expect(200)?;
    a.send(Ack::new())?;
    b.expect(Ack::new())?;
    release(&b, &a)?;
    Ok(alice.finish()?)
}

#[test]
fn a_panic_in_a_standing_answer_fails_the_test() -> Outcome {
    struct Broken;
    impl Profile for Broken {
        fn fill(&self, _: &'static Table, _: &Situation<'_>, _: &mut Defaults) {
            panic!("the profile's own fault");
        }
    }
    let (alice, bob) = (Agent::udp(ALICE)?, Agent::udp(BOB)?.profile(Broken).always(Options::new(), 200));
    alice.send(Options::new().to(&bob))?;
    assert_has(bob.expect_nothing(30 * SECOND).unwrap_err(), &["has panicked over the OPTIONS"]);
    Ok(())
}
