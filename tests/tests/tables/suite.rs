//! Messages, each with the rows that it must be reported for.

use std::panic::Location;

use crate::sample::Sample;

pub const PASS: &str = "";

/// The headers of these tables that may stand only once.
const SINGLE: &str = "Call-ID Contact Content-Disposition Content-Length Content-Type CSeq From Geolocation-Routing \
                      Info-Package Max-Forwards RAck RSeq To";

/// The rows to be reported, a piece of the message, and what takes its place.
pub type Edit<'a> = (&'a str, &'a str, &'a str);

pub struct Case {
    pub sample: Sample,
    /// As [`Sample::check`] takes it. The case is about the first row; any others cannot help going with it.
    pub expected: String,
    pub origin: &'static Location<'static>,
}

#[derive(Default)]
pub struct Suite(pub Vec<Case>);

impl Suite {
    #[track_caller]
    pub fn expect(&mut self, expected: &str, sample: &Sample) {
        self.0.push(Case { sample: sample.clone(), expected: expected.into(), origin: Location::caller() });
    }

    /// The sample passes, and each edit of it is reported as it says.
    #[track_caller]
    pub fn edits(&mut self, sample: &Sample, edits: &[Edit<'_>]) {
        self.expect(PASS, sample);
        for (expected, old, new) in edits {
            self.expect(expected, &sample.edit(old, new));
        }
    }

    /// Each header fails its own row, and no other, when it is missing, malformed, or doubled where it may not be.
    #[track_caller]
    pub fn required(&mut self, sample: &Sample, headers: &str) {
        for header in headers.split(' ') {
            self.expect(header, &sample.without(header));
            self.well_formed(sample, header);
        }
    }

    #[track_caller]
    pub fn optional(&mut self, sample: &Sample, header: &str) {
        self.expect(PASS, &sample.without(header));
        self.well_formed(sample, header);
    }

    #[track_caller]
    pub fn well_formed(&mut self, sample: &Sample, header: &str) {
        self.expect(header, &sample.header(header, "<\" ?"));
        if SINGLE.split(' ').any(|single| single == header) {
            self.expect(header, &sample.map_header(header, |line| line.repeat(2)));
        }
    }
}

/// Fails with all of the faults, the first few in full.
pub fn assert_none(faults: &[String]) {
    let first_lines: Vec<_> = faults.iter().filter_map(|fault| fault.lines().next()).collect();
    assert!(faults.is_empty(), "{}\n\n{}", first_lines.join("\n"), faults[..faults.len().min(3)].join("\n"));
}
