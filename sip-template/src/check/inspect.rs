//! A check that also tells what it looked at, for code that goes on to edit the message.

use sip_template_syntax::table::{Custom, RowSet};

use super::run::{outcome_of, possible_transports};
use super::{Checker, Purpose};
use crate::Message;
use crate::case::exchange::Exchange;
use crate::value_type::{Arguments, Found};

/// Hears what a check finds. Trials among several candidates are not told.
pub(crate) trait Inspector {
    /// The rows that count, and the content that each part of the table was held against.
    fn rows(&self, _counting: &RowSet, _parts: &mut dyn Iterator<Item = Option<&[u8]>>) {}

    /// A field that a value type is about to check.
    fn value_type(&self, _custom: &Custom, _found: &Found<'_>, _arguments: &Arguments<'_>) {}
}

/// Checks a message, under each transport if none was given, and returns every row that fails on the way.
pub(crate) fn inspect(exchange: &Exchange<'_>, message: &Message<'_>, inspector: &dyn Inspector) -> RowSet {
    let failed = |exchange: &Exchange<'_>| outcome_of(exchange, message, Purpose::Inspect(inspector)).failed;
    if exchange.missing_transport().is_none() {
        return failed(exchange);
    }
    let [mut udp, tcp] = possible_transports(message).map(|transport| failed(&exchange.assuming(transport)));
    udp.add(&tcp);
    udp
}

impl Checker<'_, '_> {
    pub(crate) fn inspector(&self) -> Option<&dyn Inspector> {
        if let Purpose::Inspect(inspector) = self.purpose { Some(inspector) } else { None }
    }

    pub(super) fn show_rows(&self) {
        if let Some(inspector) = self.inspector() {
            let parts = 0..self.exchange.table.parts.len() as u8;
            inspector.rows(self.active, &mut parts.map(|part| Some(self.assigned_part(part)?.content)));
        }
    }
}
