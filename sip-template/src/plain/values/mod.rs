//! The value types of the plain templates: the rules that are logic rather than text. Your own tables can use them too.

mod acknowledgement;
mod challenge;
mod event;
mod expiry;
mod extensions;
mod method;
mod protocol;
mod reason;
mod reliability;
mod retry;
mod timestamp;
mod uris;

pub use self::acknowledgement::NotRefused;
pub use self::challenge::{AsChallenged, ChallengeScheme, ChallengedNonce};
pub use self::event::SubscribedEvent;
pub use self::expiry::{NotLengthened, NotRemoved, RequestedExpiry, TimeLeft};
pub use self::extensions::SameExtensions;
pub use self::method::RequestMethod;
pub use self::protocol::AnyTransport;
pub use self::reason::UsualReason;
pub use self::reliability::OfferedReliability;
pub use self::retry::{RetryBranch, RetryCSeq};
pub use self::timestamp::ReturnedTimestamp;
pub use self::uris::{Registrar, SendersDomain, SipsIfAsked, SipsIfRouted};
