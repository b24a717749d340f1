//! A request that answers a challenge is a new transaction (RFC 3261 8.1.3.5, 22.2).

use crate::input::Kind;
use crate::value_type::{Arguments, Draft, Fault, Found};
use crate::{BuildError, Message, ValueType};

const CHALLENGES: &[Kind] = &[Kind::Message, Kind::Message];

fn challenges<'a>(arguments: &Arguments<'a>) -> impl Iterator<Item = Message<'a>> {
    (0..CHALLENGES.len()).filter_map(|index| arguments.message(index).ok())
}

/// Whether the request has the challenge's Call-ID. Any other has numbers and branches of its own.
fn shares_call_id(request: &Message<'_>, challenge: &Message<'_>) -> bool {
    request.call_id().is_ok_and(|call_id| challenge.call_id() == Ok(call_id))
}

fn highest_cseq<'a>(challenges: impl Iterator<Item = Message<'a>>) -> Option<u32> {
    challenges.filter_map(|challenge| Some(challenge.cseq().ok()?.number)).max()
}

/// `RetryCSeq(challenge, proxy_challenge)`: a CSeq number above that of the challenged request, if this one has its Call-ID.
/// The builder writes the next number, or 1 without a challenge.
pub struct RetryCSeq;

impl ValueType for RetryCSeq {
    const ARGUMENTS: &'static [Kind] = CHALLENGES;
    const EXPECTED: &'static str = "a number above that of any challenged request";

    fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>) -> Result<(), BuildError> {
        let latest = highest_cseq(challenges(arguments));
        write!(draft, "{}", latest.map_or(1, |number| number + 1));
        Ok(())
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        let repeated = challenges(arguments).filter(|challenge| shares_call_id(found.message(), challenge));
        match highest_cseq(repeated) {
            Some(latest) if found.message().cseq().is_ok_and(|cseq| cseq.number <= latest) => {
                Err(found.expected(format_args!("a number above {latest}, which the challenged request had")))
            }
            _ => Ok(()),
        }
    }
}

/// `RetryBranch(challenge, proxy_challenge)`: a branch other than that of the challenged request, if this one has its Call-ID.
/// It only checks, so put it after a form that writes.
pub struct RetryBranch;

impl ValueType for RetryBranch {
    const ARGUMENTS: &'static [Kind] = CHALLENGES;
    const EXPECTED: &'static str = "another branch than that of any challenged request";

    fn write(draft: &mut Draft<'_>, _: &Arguments<'_>) -> Result<(), BuildError> {
        Err(draft.refuse(usize::MAX, "`RetryBranch(…)` only checks, so put a form that writes before it"))
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        let is_reused = |challenge: Message<'_>| {
            let branches = found.message().branch().zip(challenge.branch());
            shares_call_id(found.message(), &challenge)
                && branches.is_some_and(|(new, old)| new.as_bytes().eq_ignore_ascii_case(old.as_bytes()))
        };
        if challenges(arguments).any(is_reused) { Err(found.mismatch()) } else { Ok(()) }
    }
}
