//! The value types of the plain templates: the rules that are logic rather than text. Your own tables can use them too.

mod method;
mod reason;
mod uris;

pub use self::method::RequestMethod;
pub use self::reason::UsualReason;
pub use self::uris::Registrar;
