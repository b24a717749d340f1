//! The bounds that keep time linear and storage on the stack.

/// Bytes in one message.
pub const MESSAGE_BYTES: usize = 1 << 20;
/// Header lines in a message or a body part. A folded header is one line.
pub const HEADER_LINES: usize = 256;
/// Values of one header, over all its lines.
pub const HEADER_VALUES: usize = 256;
/// Parameters of one header value, one URI or one `fmtp` line.
pub const PARAMETERS: usize = 64;
/// Body parts in a message, nested ones included.
pub const BODY_PARTS: usize = 32;
/// Multiparts within one another.
pub const MULTIPART_DEPTH: usize = 4;
/// Media sections of a session description.
pub const MEDIA_SECTIONS: usize = 64;
/// Lines of a session description.
pub const SDP_LINES: usize = 1024;
/// Formats on one SDP `m=` line.
pub const MEDIA_FORMATS: usize = 64;
/// Bytes that a text with inputs in it may grow to when it is compared.
pub const PATTERN_BYTES: usize = 2048;
/// Bytes of one fork's identifiers, targets and route sets, so that no fork takes the room of all others.
pub const DIALOG_BYTES: usize = 4096;
/// Bytes of all the captures that one build or check has been given as inputs and must decode.
pub const DECODED_INPUT_BYTES: usize = 4096;
/// Bytes that a dialog keeps in all, with every fork and the INVITE's credentials.
pub const FORKED_DIALOG_BYTES: usize = 8192;
/// Forks of a dialog.
pub const FORKS: usize = 12;
/// Branches whose reuse a dialog can prove. Of an older one it can only say that it may have been used.
pub const DIALOG_BRANCHES: usize = 64;
/// Bytes that a registration keeps.
pub const REGISTRATION_BYTES: usize = 8192;
/// Conditions of a template.
pub const CONDITIONS: usize = 128;
/// Rows of a template.
pub const ROWS: usize = 1024;
/// Inputs of a template, shared ones included.
pub const INPUTS: usize = 100;
/// Captures of a template.
pub const CAPTURES: usize = 32;
/// Elements in one XML template.
pub const XML_TEMPLATE_ELEMENTS: usize = 64;
/// Elements with `_each` in one XML template.
pub const XML_TEMPLATE_LISTS: usize = 8;
/// Items of a list that `_each` goes through.
pub const XML_LIST_ITEMS: usize = 64;
/// Values in one document that `_unique` must tell apart.
pub const XML_UNIQUE_VALUES: usize = 256;
