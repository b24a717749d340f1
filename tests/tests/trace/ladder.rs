//! Ladders as text and as a page.

use std::time::Duration;

use sip_template::ladder::{Arrow, Ladder, Page};
use sip_template::{Verdict, sip_template};

use crate::{INVITE, RINGING};

sip_template! {
    template Hops {
        source: "Our rule 1",
        check_only,

        | Max-Forwards | | 69  | | |
        | Subject      | | any | | |
    }
}

fn page(ladder: &Ladder) -> String {
    let mut page = Vec::new();
    ladder.write_html(&mut page).unwrap();
    String::from_utf8(page).unwrap()
}

#[test]
fn arrows_run_between_their_lifelines_with_position_time_and_verdict() {
    let mut ladder = Ladder::new("Call c1");
    let at = |milliseconds: u64| Duration::from_millis(5000 + milliseconds);
    ladder.push(
        Arrow::new("alice", "proxy", INVITE).time(at(0)).position("packet 9").report(&Hops::new().report(INVITE)),
    );
    ladder.push(Arrow::new("proxy", "bob", INVITE).time(at(20)).position("packet 10").note("an offer"));
    ladder.push(Arrow::new("bob", "alice", RINGING).time(at(12_000)).verdict(Verdict::Pass, "Ringing").remark("late"));
    ladder.push(Arrow::new("proxy", "proxy", "nonsense\r\nmore"));
    assert_eq!(
        ladder.to_string(),
        "\
Call c1
                     alice                               proxy                               bob
  packet 9    0.000  ├─ INVITE sip:bob@example.org ─────>│                                   │  FAIL Hops
  packet 10   0.020  │                                   ├─ INVITE sip:bob@example.org ─────>│
                     │   an offer                        │                                   │
             12.000  │<─ 180 Ringing (INVITE) ───────────────────────────────────────────────┤  PASS Ringing; late
                     │                                   ├<─ nonsense                        │
"
    );
    assert!(format!("{ladder:#}").contains("│    Max-Forwards: 70\n"));
}

#[test]
fn long_names_take_a_line_each_and_long_labels_are_shortened() {
    let mut ladder = Ladder::new("");
    ["[2001:db8::1234:5678]:5060", "b", "c", "d", "e"].into_iter().for_each(|name| ladder.lifeline(name));
    ladder.push(Arrow::new("b", "c", INVITE));
    ladder.push(Arrow::new("c", "b", RINGING));
    let text = ladder.to_string();
    let lines: Vec<&str> = text.lines().collect();
    assert_eq!(lines[..2], ["  [2001:db8::1234:5678]:5060", "  │                   b"]);
    assert!(lines[5].contains("├─ INVITE ─────────>│") && lines[6].contains("│<─ 180 (INVITE) ───┤"), "{text}");
}

#[test]
fn the_page_marks_the_faulty_bytes_beside_their_row() {
    let mut ladder = Ladder::new("Call c1");
    for _ in 0..2 {
        ladder.push(Arrow::new("alice", "bob", INVITE).report(&Hops::new().report(INVITE)));
    }
    let page = page(&ladder);
    let line = |number: usize| page.lines().find(|line| line.contains(&format!("<th>{number}</th>"))).unwrap();
    assert!(line(8).contains(r#"Max-Forwards: <mark class="fail">70</mark>"#), "{}", line(8));
    assert!(line(8).contains("<b>FAIL Max-Forwards") && line(8).contains("69") && !line(8).contains('^'));
    assert!(line(11).contains("<b>FAIL Subject"), "{}", line(11));
    assert_eq!((page.matches("<svg").count(), page.matches(" open>").count()), (2, 1));
    assert!(!page.contains("<script") && !page.contains("://") && !page.contains("src="));
}

#[test]
fn an_unreadable_message_is_marked_where_reading_stopped() {
    let broken = INVITE.replace("Max-Forwards:", "Max-Forwards");
    let mut ladder = Ladder::new("");
    ladder.push(Arrow::new("alice", "bob", &*broken).report(&Hops::new().report(&broken)));
    let page = page(&ladder);
    let line = page.lines().find(|line| line.contains("<th>8</th>")).unwrap();
    assert!(line.contains("<mark") && line.contains("cannot be read"), "{line}");
}

#[test]
fn marks_may_overlap_span_lines_and_lie_outside() {
    let arrow = Arrow::new("a", "b", "one two\r\nthree")
        .finding(Verdict::Inconclusive, "wide", Some(2..11))
        .finding(Verdict::Fail, "narrow", Some(4..5))
        .finding(Verdict::Fail, "beyond", Some(90..99));
    let mut ladder = Ladder::new("");
    ladder.push(arrow);
    ladder.push(Arrow::new("a", "a", "").finding(Verdict::Fail, "empty", None));
    let page = page(&ladder).replace(r#" class="inconclusive""#, "");
    assert!(page.contains(r#"on<mark>e </mark><mark class="fail">t</mark><mark>wo</mark>"#), "{page}");
    assert!(page.contains(r#"<mark>th</mark>ree<mark class="fail gap">"#) && page.contains("<b>empty</b>"));
}

#[test]
fn text_from_a_message_stays_text() {
    let text = "<x y=\"&\">\u{1B}[2J\u{9B}\u{202E}";
    let message = RINGING.replace("Ringing", text);
    let arrow = Arrow::new(text, "b", &*message).position(text).verdict(Verdict::Fail, text).remark(text).note(text);
    let mut ladder = Ladder::new(text);
    ladder.push(arrow.finding(Verdict::Fail, format!("{text}  {text}\n{text}"), Some(12..14)));
    let mut page = Page::start(Vec::new(), text).unwrap();
    page.ladder(&ladder).unwrap();
    page.summary(None, text).unwrap();
    page.summary(None, &format!("{text}\n{text}")).unwrap();
    let page = String::from_utf8(page.finish().unwrap()).unwrap();
    assert!(!page.contains("<x") && page.contains(r"&lt;x y=&quot;&amp;&quot;&gt;\x1B[2J\x9B\u{202e}"));
    for output in [page, format!("{ladder:#}")] {
        assert!(!output.contains(|c: char| c.is_control() && c != '\n' || c == '\u{202E}'), "{output}");
    }
}
