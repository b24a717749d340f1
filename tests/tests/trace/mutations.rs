//! Damaged files neither panic nor go on for ever.

use fastrand::Rng;
use sip_template::trace::Trace;

use crate::{INVITE, RINGING, captures, files, log_forms, tcp, with_body};

const WORDS: [&str; 14] = [
    "\r\n",
    "\n",
    "\r",
    "\\",
    "\"",
    "\\u",
    "\x1b[",
    "SIP/2.0 ",
    "&#",
    " ",
    ":",
    "l: 9",
    "    Status-Line: SIP/2.0 1\n",
    "\0",
];

fn mutate(file: &mut Vec<u8>, random: &mut Rng) {
    let at = random.usize(..file.len());
    let end = file.len().min(at + random.usize(1..80));
    match random.u8(..6) {
        0 => file[at] = random.u8(..),
        1 => file[at] = [0, 1, 0x7F, 0xFF][random.usize(..4)],
        // The headers of a capture stand at its start.
        2 => file[at % 140] ^= 1 << random.u8(..8),
        3 => drop(file.drain(at.max(1)..end)),
        4 => drop(file.splice(at..at, file[at..end].to_vec())),
        _ => drop(file.splice(at..at, WORDS[random.usize(..WORDS.len())].bytes())),
    }
}

#[test]
fn mutated_captures_and_logs_are_read_to_their_end() {
    let multipart = with_body("MESSAGE", "multipart/mixed;boundary=b", "--b\r\n\r\nHi\r\n--b--");
    let mut seeds: Vec<Vec<u8>> = captures::wrappings().into_iter().map(|(.., file)| file).collect();
    seeds.extend(tcp::whole_streams().into_iter().map(|(_, file)| file));
    seeds
        .extend(log_forms::FORMS.iter().map(|(_, form)| [INVITE, RINGING, &multipart].map(form).concat().into_bytes()));
    seeds.push(files::gzip(&seeds[0]));
    let rounds = std::env::var("MUTATIONS").map_or(3000, |rounds| rounds.parse().unwrap());
    let (mut events, mut errors) = (0, 0);
    for seed in 0..rounds {
        let mut random = Rng::with_seed(seed);
        let mut file = seeds[random.usize(..seeds.len())].clone();
        (0..random.u8(1..8)).for_each(|_| mutate(&mut file, &mut random));
        let items: Vec<_> = Trace::from_reader(&file[..]).into_iter().flatten().take(1000).collect();
        assert!(items.len() < 1000, "seed {seed}");
        assert!(items.iter().rev().skip(1).all(Result::is_ok), "seed {seed}: an error is not the last item");
        events += items.iter().filter(|item| item.is_ok()).count();
        errors += items.iter().filter(|item| item.is_err()).count();
    }
    assert!(events as u64 > rounds && errors > 0, "{events} events, {errors} errors");
}
