//! A value type and a content type of a user's own.

use sip_template::input::{Content, Kind, Raw};
use sip_template::value_type::{Arguments, Draft, Fault, Found, sink};
use sip_template::{BuildError, Sink, ValueType, sip_template, when};

use crate::probe::{PASS, Probe, judges, message, refusal, written};

struct Temperature(i16);

impl Content for Temperature {
    fn write_to(&self, sink: &mut dyn Sink) -> Result<(), &'static str> {
        if self.0 < -273 {
            return Err("nothing is that cold");
        }
        write!(sink, "{} C", self.0);
        Ok(())
    }
}

/// A label, a space, and the sum of a part's bytes and a password's.
struct Seal;

fn sum(bytes: &[u8]) -> u32 {
    bytes.iter().copied().map(u32::from).sum()
}

impl ValueType for Seal {
    const ARGUMENTS: &'static [Kind] = &[Kind::Text, Kind::Part, Kind::Password];
    const EXPECTED: &'static str = "a seal of the part";

    fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>) -> Result<(), BuildError> {
        let mut total = sum(arguments.text(2)?.as_bytes());
        if total == 0 {
            return Err(draft.refuse(2, "it is empty"));
        }
        draft.part_content(1, &mut sink(|bytes| total += sum(bytes)))?;
        write!(draft, "{} {total}", arguments.text(0)?);
        Ok(())
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        let text = found.text().to_string();
        let digits = text.strip_prefix(arguments.text(0)?).ok_or_else(|| found.mismatch())?;
        let total: u32 = digits.trim().parse().map_err(|_| found.wrong(found.bytes(), format_args!("no number")))?;
        let secret = Some(sum(arguments.text(2)?.as_bytes())).filter(|&sum| sum > 0);
        let secret = secret.ok_or_else(|| found.refuse(2, "it is empty"))?;
        let wanted = secret + sum(found.part(1).ok_or_else(|| found.mismatch())?.content());
        if total == wanted { Ok(()) } else { Err(found.expected(format_args!("the sum {wanted}"))) }
    }
}

sip_template! {
    template Sealed modifies Probe {
        inputs { label: Text = "v1", secret: Password, reading: Temperature }
        | To               | |                                    | | |
        |  ."seal"         | | Seal(label, part(reading), secret) | | |
        | Message-body     | |                                    | | |
        |  .part(reading)  | |                                    | | |
        |   ..Content-Type | | "text/plain"                       | | |
        |   ..Content-ID   | | "<r@a>"                            | | |
        |   ..content      | | reading                            | | |
    }
}

fn sealed(seal: &str, content: &str) -> String {
    format!("To: <sip:bob@b.example>;seal=\"{seal}\"\nContent-Type: text/plain\nContent-ID: <r@a>\n\n{content}")
}

#[test]
fn a_value_type_writes_and_checks() {
    let case = when!(Sealed).reading(&Temperature(7)).secret("A");
    assert_eq!(written(&case), sealed("v1 219", "7 C"));
    let explanation = |seal| case.report(&message(&sealed(seal, "7 C"))).to_string();
    assert!(explanation("v2 219").contains("expected  a seal of the part; v1 (label)\n"));
    assert!(explanation("v1 x").contains("found     no number\n"));
    assert!(explanation("v1 220").contains("expected  the sum 219\n"));
    judges(&case, "FAIL To/seal", &["Content-Type: text/plain\nContent-ID: <r@a>\n\n7 C"]);
}

#[test]
fn a_value_type_checks_what_it_can_without_an_argument() {
    let case = when!(Sealed).reading(&Temperature(7));
    judges(&case, "UNCHECKED To/seal", &[&sealed("v1 1", "7 C")]);
    judges(&case, "FAIL To/seal", &[&sealed("v1 x", "7 C")]);
    assert_eq!(refusal(&case), "cannot build To/seal: it needs the input secret");
    assert_eq!(refusal(&case.secret("")), "cannot build To/seal: input secret does not fit: it is empty");
    let (case, message) = (case.secret(""), message(&sealed("v1 1", "7 C")));
    assert_eq!(
        case.check(&message).unwrap_err().setup_error().unwrap().to_string(),
        "input secret is not valid: it is empty"
    );
}

#[test]
fn what_a_value_type_writes_stays_one_value() {
    let case = when!(Sealed).reading(&Temperature(7)).secret("A");
    assert_eq!(written(&case.label("\";x=\"")), sealed("\\\";x=\\\" 219", "7 C"));
    assert_eq!(
        refusal(&case.label("v1\r\nX: y")),
        "cannot build To/seal: a CR, an LF or another control character cannot stand here"
    );
}

#[test]
fn a_content_type_is_written_and_compared_byte_for_byte() {
    let case = when!(Sealed).secret("A").reading(&Temperature(7));
    judges(&case, PASS, &[&sealed("v1 219", "7 C")]);
    judges(&case, "FAIL Message-body/reading.content", &[&sealed("v1 251", "7 C "), &sealed("v1 152", "7 ")]);
    assert_eq!(written(&case.reading(Raw(b"?"))), sealed("v1 128", "?"));

    let (frozen, message) = (case.reading(&Temperature(-300)), message(&sealed("v1 219", "7 C")));
    assert_eq!(
        refusal(&frozen),
        "cannot build Message-body/reading.content: input reading does not fit: nothing is that cold"
    );
    let error = frozen.check(&message).unwrap_err().setup_error().unwrap();
    assert_eq!(error.to_string(), "input reading is not valid: nothing is that cold");
}

/// Holds where the value around the field, without its parameters, is the argument.
struct Within;

impl ValueType for Within {
    const ARGUMENTS: &'static [Kind] = &[Kind::Text];
    const EXPECTED: &'static str = "a field of this value";

    fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>) -> Result<(), BuildError> {
        write!(draft, "{}", arguments.text(0)?);
        Ok(())
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        let around = found.header_value().filter(|it| it.text() != "").ok_or_else(|| found.mismatch())?;
        if around.value() == arguments.text(0)? { Ok(()) } else { Err(found.mismatch()) }
    }
}

#[test]
fn a_value_type_sees_the_value_that_its_field_is_in() {
    sip_template! {
        template Around {
            check_only,
            | Request-Line  | |                      | | |
            |  .Request-URI | | Within("OPTIONS")    | | |
            | Accept        | | Within("text/plain") | | |
        }
    }
    judges(&when!(Around), PASS, &["Accept: a/b, text/plain;q=0.5"]);
    judges(&when!(Around), "FAIL Accept/media-range", &["Accept: a/b"]);
}

#[test]
fn a_value_type_sees_each_value_of_a_list() {
    sip_template! {
        template Each {
            check_only,
            inputs { wanted: Text }
            | Accept  | | Within(wanted)         | | |
            | Contact | |                        | | |
            |  ."x"   | | every(Within("sip:a")) | | |
        }
    }
    let case = when!(Each).wanted("a/b");
    judges(&case, PASS, &["Accept: a/b\nm: <sip:a>;x=1, <sip:a>;x=2"]);
    judges(&case, "FAIL Contact/x", &["Accept: a/b\nm: <sip:a>;x=1, <sip:b>;x=2"]);
    judges(&when!(Each), "UNCHECKED Accept/media-range", &["Accept: a/b\nm: <sip:a>;x=1"]);
}
