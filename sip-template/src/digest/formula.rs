//! The formula of a digest response (RFC 2617 3.2.2, RFC 7616 3.4).

use arrayvec::ArrayVec;
use md5::{Digest, Md5};
use sha2::{Sha256, Sha512_256};

use crate::Sink;
use crate::value_type::sink;

/// The `algorithm` of a challenge or of credentials.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// `MD5`, which also holds where no algorithm is named.
    Md5,
    /// `MD5-sess`.
    Md5Sess,
    /// `SHA-256`.
    Sha256,
    /// `SHA-256-sess`.
    Sha256Sess,
    /// `SHA-512-256`.
    Sha512_256,
    /// `SHA-512-256-sess`.
    Sha512_256Sess,
}

impl Algorithm {
    pub(super) const ALL: [Self; 6] =
        [Self::Md5, Self::Md5Sess, Self::Sha256, Self::Sha256Sess, Self::Sha512_256, Self::Sha512_256Sess];

    /// The name as a header has it.
    pub const fn token(self) -> &'static str {
        match self {
            Self::Md5 => "MD5",
            Self::Md5Sess => "MD5-sess",
            Self::Sha256 => "SHA-256",
            Self::Sha256Sess => "SHA-256-sess",
            Self::Sha512_256 => "SHA-512-256",
            Self::Sha512_256Sess => "SHA-512-256-sess",
        }
    }

    pub(super) const fn is_session(self) -> bool {
        matches!(self, Self::Md5Sess | Self::Sha256Sess | Self::Sha512_256Sess)
    }

    /// How many hex digits a response has.
    pub(super) const fn digits(self) -> usize {
        if matches!(self, Self::Md5 | Self::Md5Sess) { 32 } else { 64 }
    }
}

/// The quality of protection: what a response covers beside the method and the URI.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Qop {
    /// `auth`: the client's nonce and the nonce count.
    Auth,
    /// `auth-int`: those and the body.
    AuthInt,
}

impl Qop {
    pub(super) const ALL: [Self; 2] = [Self::Auth, Self::AuthInt];

    /// The name as a header has it.
    pub const fn token(self) -> &'static str {
        match self {
            Self::Auth => "auth",
            Self::AuthInt => "auth-int",
        }
    }
}

/// What a response is computed from.
#[derive(Clone, Copy)]
pub(super) enum Ingredient {
    Parameter(&'static str),
    Password,
    Method,
    Body,
}

/// Streams an ingredient into a sink.
pub(super) type Ingredients<'i, E> = &'i dyn Fn(Ingredient, &mut dyn Sink) -> Result<(), E>;

/// A hash as lower-case hex digits.
pub(super) type Hex = ArrayVec<u8, 64>;

enum Piece<'p> {
    Of(Ingredient),
    Hash(&'p Hex),
}

/// The parameters that the formula reads.
pub(super) fn parameters(algorithm: Algorithm, qop: Option<Qop>) -> &'static [&'static str] {
    const ALL: [&str; 7] = ["username", "realm", "uri", "nonce", "cnonce", "nc", "qop"];
    match qop {
        Some(_) => &ALL,
        None if algorithm.is_session() => &ALL[..5],
        None => &ALL[..4],
    }
}

pub(super) fn response<E>(algorithm: Algorithm, qop: Option<Qop>, ingredients: Ingredients<'_, E>) -> Result<Hex, E> {
    use Ingredient::{Body, Method, Password};
    use Piece::{Hash, Of};
    let parameter = |name| Of(Ingredient::Parameter(name));
    let hash = |pieces: &[Piece<'_>]| match algorithm {
        Algorithm::Md5 | Algorithm::Md5Sess => hash::<Md5, E>(pieces, ingredients),
        Algorithm::Sha256 | Algorithm::Sha256Sess => hash::<Sha256, E>(pieces, ingredients),
        Algorithm::Sha512_256 | Algorithm::Sha512_256Sess => hash::<Sha512_256, E>(pieces, ingredients),
    };

    let mut a1 = hash(&[parameter("username"), parameter("realm"), Of(Password)])?;
    if algorithm.is_session() {
        a1 = hash(&[Hash(&a1), parameter("nonce"), parameter("cnonce")])?;
    }
    let a2 = match qop {
        Some(Qop::AuthInt) => hash(&[Of(Method), parameter("uri"), Hash(&hash(&[Of(Body)])?)])?,
        Some(Qop::Auth) | None => hash(&[Of(Method), parameter("uri")])?,
    };
    match qop {
        Some(_) => {
            hash(&[Hash(&a1), parameter("nonce"), parameter("nc"), parameter("cnonce"), parameter("qop"), Hash(&a2)])
        }
        None => hash(&[Hash(&a1), parameter("nonce"), Hash(&a2)]),
    }
}

/// The hash of the pieces with colons between them.
fn hash<D: Digest, E>(pieces: &[Piece<'_>], ingredients: Ingredients<'_, E>) -> Result<Hex, E> {
    let mut hasher = D::new();
    for (count, piece) in pieces.iter().enumerate() {
        hasher.update(if count == 0 { "" } else { ":" });
        match piece {
            Piece::Of(ingredient) => ingredients(*ingredient, &mut sink(|bytes| hasher.update(bytes)))?,
            Piece::Hash(digits) => hasher.update(digits),
        }
    }
    let nibbles = hasher.finalize().into_iter().flat_map(|byte| [byte >> 4, byte & 0xF]);
    Ok(nibbles.map(|nibble| b"0123456789abcdef"[usize::from(nibble)]).collect())
}
