//! Writing and checking a response from the message around it.

use arrayvec::ArrayVec;

use super::formula::{self, Algorithm, Ingredient, Qop};
use crate::value_type::{Draft, Fault, Found, Offers, ViolationKind, sink};
use crate::{BuildError, HeaderValue, Sink, Text};

/// Writes and checks the `response` of credentials, for a value type that has its own source of the password.
///
/// What is not fixed here is read from the message: the method, and the header's `algorithm` and `qop`.
///
/// ```
/// use sip_template::digest::Calculation;
/// use sip_template::value_type::{Arguments, Draft, Fault, Found, Offers, ViolationKind};
/// use sip_template::{BuildError, ValueType, input::Kind};
///
/// /// The response of a guest, whose password is empty (RFC 3261 22.1).
/// struct Guest;
///
/// impl ValueType for Guest {
///     const ARGUMENTS: &'static [Kind] = &[];
///     const EXPECTED: &'static str = "the response that an empty password gives";
///
///     fn write(draft: &mut Draft<'_>, _: &Arguments<'_>) -> Result<(), BuildError> {
///         Calculation::new().write(draft, |_password| Ok(()))
///     }
///
///     fn check(found: &Found<'_>, _: &Arguments<'_>) -> Result<(), Fault> {
///         Calculation::new().check(found, |_password| Ok(()))
///     }
/// }
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Calculation<'a> {
    method: Option<&'a str>,
    algorithm: Option<Algorithm>,
    qop: Option<Qop>,
}

/// A value of a parameter for which there is no formula here.
#[derive(Clone, Copy)]
struct Unimplemented(&'static str);

impl<'a> Calculation<'a> {
    /// Nothing is fixed.
    pub const fn new() -> Self {
        Self { method: None, algorithm: None, qop: None }
    }

    /// Uses this method, whatever the message's is.
    pub const fn method(mut self, method: &'a str) -> Self {
        self.method = Some(method);
        self
    }

    /// Uses this algorithm, whatever the header names.
    pub const fn algorithm(mut self, algorithm: Algorithm) -> Self {
        self.algorithm = Some(algorithm);
        self
    }

    /// Uses the formula of this `qop`, whatever the header names.
    pub const fn qop(mut self, qop: Qop) -> Self {
        self.qop = Some(qop);
        self
    }

    /// Writes the response. `password` streams the password's bytes.
    ///
    /// # Errors
    /// If no row writes a parameter that the formula reads, its algorithm or `qop` is unknown, or `password` fails.
    pub fn write(
        &self,
        draft: &mut Draft<'_>,
        password: impl Fn(&mut dyn Sink) -> Result<(), BuildError>,
    ) -> Result<(), BuildError> {
        self.write_for(None, draft, &password)
    }

    /// Checks the response. `password` streams the password's bytes, and is called once all else proves to be there.
    ///
    /// # Errors
    /// If the response is wrong, or `password` fails. An algorithm or `qop` that is unknown is inconclusive.
    pub fn check(&self, found: &Found<'_>, password: impl Fn(&mut dyn Sink) -> Result<(), Fault>) -> Result<(), Fault> {
        self.check_for(found.header_value(), found, &password)
    }

    /// Offers the wrong responses, for [`ValueType::violations`](crate::ValueType::violations).
    pub fn violations(found: &Found<'_>, offers: &mut Offers<'_>) {
        let digits = found.text().as_bytes();
        offers.alter(ViolationKind::BadSignature, "the digest is wrong", digits);
        offers.replace(ViolationKind::BadSignature, "the digest lacks a digit", &digits[..digits.len().min(1)], b"");
        offers.replace(ViolationKind::BadSignature, "the digest is empty", digits, b"");
    }

    /// The parameters are those of `credentials`, or without them the ones that the header's other rows write.
    pub(super) fn write_for(
        &self,
        credentials: Option<HeaderValue<'_>>,
        draft: &mut Draft<'_>,
        password: &dyn Fn(&mut dyn Sink) -> Result<(), BuildError>,
    ) -> Result<(), BuildError> {
        let unfit = |why| BuildError::unfit(None, why);
        let has = |name| credentials.map_or_else(|| draft.has_parameter(name), |it| it.param(name).is_some());
        let parameter = |name, out: &mut dyn Sink| match credentials {
            Some(credentials) => credentials
                .param(name)
                .map(|value| put_text(value, out))
                .ok_or(unfit("the request's credentials are incomplete")),
            None => draft.parameter(name, out),
        };
        let token = |name| {
            let mut token = Token::new();
            let read = has(name).then(|| {
                parameter(name, &mut sink(|bytes| token.extend(bytes.iter().copied().take(token.remaining_capacity()))))
            });
            read.transpose().map(|read| read.map(|()| token))
        };
        let (algorithm, qop) =
            self.choose(token("algorithm")?, token("qop")?, token("userhash")?).map_err(|Unimplemented(name)| {
                unfit(match name {
                    "algorithm" => "a digest's algorithm is MD5, SHA-256 or SHA-512-256, with or without -sess",
                    "qop" => "a digest's qop is auth or auth-int",
                    _ => "a digest cannot be computed from a hashed user name",
                })
            })?;
        let digits = formula::response(algorithm, qop, &|ingredient, out| match ingredient {
            Ingredient::Parameter(name) => parameter(name, out),
            Ingredient::Password => password(out),
            Ingredient::Method => {
                self.method.map(|method| out.put(method.as_bytes())).map_or_else(|| draft.method(out), Ok)
            }
            Ingredient::Body => draft.body(out),
        })?;
        draft.put(&digits);
        Ok(())
    }

    pub(super) fn check_for(
        &self,
        credentials: Option<HeaderValue<'_>>,
        found: &Found<'_>,
        password: &dyn Fn(&mut dyn Sink) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let parameter = |name| credentials.and_then(|credentials| credentials.param(name));
        let lacks = |name| found.wrong(found.bytes(), format_args!("no {name} to compute it from"));
        let token = |name| parameter(name).map(|value| value.bytes().take(TOKEN_BYTES).collect());
        let (algorithm, qop) =
            self.choose(token("algorithm"), token("qop"), token("userhash")).map_err(|Unimplemented(name)| {
                let value = parameter(name).map_or(&[][..], |value| value.as_bytes()).escape_ascii();
                found.undecided(format_args!("{name}={value} is not implemented"))
            })?;
        let digits = hex_digits(found, algorithm.digits())?;
        match formula::parameters(algorithm, qop).iter().find(|name| parameter(name).is_none()) {
            Some(&"username") if parameter("username*").is_some() => {
                return Err(found.undecided(format_args!("username* is not implemented")));
            }
            Some(name) => return Err(lacks(*name)),
            None => {}
        }
        let method = self.method.or(found.message().method()).ok_or_else(|| lacks("method"))?;
        let wanted = formula::response(algorithm, qop, &|ingredient, out| {
            match ingredient {
                Ingredient::Parameter(name) => put_text(parameter(name).ok_or_else(|| lacks(name))?, out),
                Ingredient::Password => password(out)?,
                Ingredient::Method => out.put(method.as_bytes()),
                Ingredient::Body => out.put(found.message().body()),
            }
            Ok::<(), Fault>(())
        })?;
        if digits.eq(wanted) { Ok(()) } else { Err(found.mismatch()) }
    }

    /// The formula that the header's parameters of these names ask for.
    fn choose(
        &self,
        algorithm: Option<Token>,
        qop: Option<Token>,
        userhash: Option<Token>,
    ) -> Result<(Algorithm, Option<Qop>), Unimplemented> {
        let is = |token: &Token, name: &str| token.eq_ignore_ascii_case(name.as_bytes());
        if userhash.is_some_and(|userhash| is(&userhash, "true")) {
            return Err(Unimplemented("userhash"));
        }
        let algorithm = match (self.algorithm, algorithm) {
            (None, Some(named)) => {
                Algorithm::ALL.into_iter().find(|it| is(&named, it.token())).ok_or(Unimplemented("algorithm"))?
            }
            (fixed, _) => fixed.unwrap_or(Algorithm::Md5),
        };
        let qop = match (self.qop, qop) {
            (None, Some(named)) => {
                Some(Qop::ALL.into_iter().find(|it| is(&named, it.token())).ok_or(Unimplemented("qop"))?)
            }
            (fixed, _) => fixed,
        };
        Ok((algorithm, qop))
    }
}

/// More than any name that is known here has, so that a longer one cannot be cut down to one of them.
const TOKEN_BYTES: usize = 32;

/// The start of a parameter's value.
type Token = ArrayVec<u8, TOKEN_BYTES>;

fn put_text(text: Text<'_>, out: &mut dyn Sink) {
    text.bytes().for_each(|byte| out.put(&[byte]));
}

/// The field's digits, if it has `count` of them and they are `LHEX` (RFC 3261 25.1).
pub(super) fn hex_digits<'a>(found: &Found<'a>, count: usize) -> Result<impl Iterator<Item = u8> + use<'a>, Fault> {
    let digits = found.text().bytes();
    if digits.clone().count() != count || !digits.clone().all(|digit| digit.is_ascii_hexdigit()) {
        Err(found.mismatch())
    } else if digits.clone().any(|digit| digit.is_ascii_uppercase()) {
        Err(found.wrong(found.bytes(), format_args!("upper-case hex digits, which RFC 3261 25.1 does not allow")))
    } else {
        Ok(digits)
    }
}
