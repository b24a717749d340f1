//! What is kept between messages, and the keys that it takes.

mod aka;
mod dialog;
mod digest;
mod digest_forms;
mod forks;
mod messages;
mod registration;
mod repeats;
mod routing;
mod subscriptions;
