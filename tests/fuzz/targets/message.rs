//! Any bytes as a message: read, framed, checked, answered and taken into a dialog.
#![no_main]

use sip_template_fuzz::sample::{Sample, explained_verdict};
use sip_template_fuzz::{inspect, show};
use sip_templates_3gpp::sip_template::Case;
use sip_templates_3gpp::{Dialog, Ids, Message, Verdict};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    frame(bytes);
    let samples = Sample::all();
    let any = &samples[bytes.len() % samples.len()];
    let message = match Message::parse(bytes) {
        Ok(message) => message,
        Err(error) => {
            assert!(!show(error).is_empty());
            return assert_eq!(any.judge(bytes), Verdict::Fail);
        }
    };
    read(&message);
    // The table that the message nearly passes reaches the deepest rows.
    let alike = samples.iter().filter(|sample| sample.message.get(..3) == bytes.get(..3));
    let nearest = alike.min_by_key(|sample| sample.full.report(&message).findings().count()).unwrap_or(any);
    nearest.judge(bytes);
    explained_verdict(&any.full, bytes);

    let reply = Sample::named(["ss_ok", "ue_ok", "cancel", "progress"][bytes.len() % 4]);
    explained_verdict(&reply.full.request(bytes), reply.message);
    build(reply.full.request(bytes).dialog(call().callee()));
    follow(&message);
});

fn frame(stream: &[u8]) {
    let Ok(Some(range)) = Message::frame(stream).map_err(show) else { return };
    let whole = &stream[range.clone()];
    assert!(whole.ends_with(Message::parse(whole).unwrap().body()));
    assert_eq!(Message::frame(whole), Ok(Some(0..whole.len())));
    // A stream may be cut anywhere.
    for cut in [range.end - 1, range.end / 2, range.end / 7] {
        assert_eq!(Message::frame(&stream[..cut]), Ok(None), "cut at {cut}");
    }
}

fn read(message: &Message<'_>) {
    assert_ne!(message.method().is_some(), message.status().is_some());
    inspect((message.request_uri(), message.reason(), message.from(), message.to(), message.call_id()));
    inspect((message.cseq(), message.parts()));
    message.vias().flatten().for_each(|via| inspect((via.transport(), via.host(), via.port(), via.param("branch"))));
    let is_valid = message.validate().map_err(show).is_ok();
    for (name, _) in message.headers() {
        assert!(message.header(name).is_some(), "{name}");
        for value in message.values(name).take(4) {
            assert!(value.is_ok() || !is_valid, "validate overlooks {value:?}");
            let Ok(value) = value.map_err(show) else { continue };
            inspect((value.value(), value.uri(), value.display_name()));
            value.params().for_each(|(name, _)| assert!(value.param(name).is_some(), "{name}"));
        }
    }
    if is_valid {
        assert!(message.from().is_ok() && message.to().is_ok() && message.call_id().is_ok() && message.cseq().is_ok());
        assert!(message.vias().all(|via| via.is_ok()));
    }
}

fn call() -> Dialog {
    Dialog::start(Sample::named("voice_call").message).unwrap()
}

/// Takes the message as a call's INVITE, as its answer, and as a later message.
fn follow(message: &Message<'_>) {
    let (answer, bye) = (Sample::named("ss_ok").message, Sample::named("bye"));
    let (mut early, mut confirmed) = (call(), call());
    confirmed.update(answer).unwrap();
    let started = Dialog::new(message, answer).map_err(show).ok();
    let updated = [&mut early, &mut confirmed].map(|dialog| {
        dialog.update(message).map_err(show).ok()?;
        let once = format!("{dialog:?}");
        dialog.update(message).unwrap();
        assert_eq!(format!("{dialog:?}"), once, "a retransmission changed the dialog");
        Some(&*dialog)
    });
    for dialog in updated.into_iter().flatten().chain(&started) {
        explained_verdict(&bye.full.dialog(dialog.callee()), bye.message);
        build(bye.full.dialog(dialog.caller()));
    }
}

/// What is built from a peer's message can be read, and passes the table that built it.
fn build(case: Case<'_>) {
    let Ok(built) = case.build_vec(&mut Ids::seeded(1)).map_err(show) else { return };
    assert_eq!(case.length().unwrap(), built.len());
    let report = case.report(&built);
    assert_ne!(report.verdict(), Verdict::Fail, "{report}\n{}", built.escape_ascii());
}
