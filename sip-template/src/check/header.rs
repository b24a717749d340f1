//! The rows of the start line and of each header.

use sip_template_syntax::chars::{ascii, same, same_ignoring_case, skip_space};
use sip_template_syntax::element::{self, Element, Elements, Parameter};
use sip_template_syntax::flaw::Flaw;
use sip_template_syntax::form::{self, Form};
use sip_template_syntax::header::{Count, Grammar, Header};
use sip_template_syntax::{compare, limits, uri, uri_compare};

use super::value::Site;
use super::{Checker, Detail, Tell};
use crate::exchange::field_of;
use crate::message::{Cause, Headers, Stumble, boundary_of};
use crate::report::describe::Contents;
use crate::table::{Entry, Expect, Field, Presence, RowData, RowId, RowSet, Rows, Section, Source};
use crate::{Uri, Verdict};

/// The value of a header that was read last, with its parameters at hand so that no row scans for them again.
struct Current<'m> {
    element: Element<'m>,
    parameters: [Parameter<'m>; Current::KEPT],
    count: usize,
    /// The rows about members of a list that a value so far has decided.
    settled: RowSet,
}

impl<'m> Current<'m> {
    const KEPT: usize = 8;

    fn new() -> Self {
        Self {
            element: Element::default(),
            parameters: [Parameter::default(); Self::KEPT],
            count: 0,
            settled: RowSet::EMPTY,
        }
    }

    fn of(element: Element<'m>) -> Self {
        Self { element, count: usize::MAX, ..Self::new() }
    }

    #[inline(always)]
    fn read(&mut self, elements: &mut Elements<'m>) -> Result<bool, Flaw<'m>> {
        let result = elements.read(&mut self.element, &mut self.parameters);
        self.count = self.element.parameter_count;
        result
    }

    /// Fails with a second parameter of that name.
    #[inline(never)]
    fn parameter(&self, name: &[u8]) -> Result<Option<Parameter<'m>>, &'m [u8]> {
        #[inline]
        fn only<'m>(all: impl Iterator<Item = Parameter<'m>>, name: &[u8]) -> Result<Option<Parameter<'m>>, &'m [u8]> {
            let mut named = all.filter(|parameter| same_ignoring_case(parameter.name, name));
            let first = named.next();
            named.next().map_or(Ok(first), |second| Err(second.name))
        }
        #[cold]
        fn rescan<'m>(element: &Element<'m>, name: &[u8]) -> Result<Option<Parameter<'m>>, &'m [u8]> {
            only(element.each_parameter(), name)
        }
        self.parameters
            .get(..self.count)
            .map_or_else(|| rescan(&self.element, name), |kept| only(kept.iter().copied(), name))
    }
}

impl<'m> Checker<'_, 'm> {
    pub(super) fn headers(&self) {
        let request_uri = self.start_line();
        self.sections(self.exchange.table.sections, &self.message.fields(), request_uri);
    }

    /// Returns the Request-URI, if a row had it read.
    fn start_line(&self) -> Option<Uri<'m>> {
        let (table, start) = (self.exchange.table, self.message.start);
        let line_row = self.counting(table.start.presence).next()?;
        if table.is_request != self.message.is_request {
            let wanted = if table.is_request { "a request" } else { "a response" };
            self.fail(line_row, start[0], Detail::Expected(format_args!("{wanted}")));
            return None;
        }
        let mut line = Element { raw: start[0], slots: start, ..Element::default() };
        for row in table.start.entries.iter().flat_map(|entry| self.counting(entry.rows)) {
            let data = table.row(row);
            let Field::Slot(slot) = data.field else { continue };
            let found = start[usize::from(slot)];
            let read = match data.form {
                Form::RequestUri => form::request_uri(found).map(|uri| line.uri = Some(uri)),
                Form::Phrase => data.form.check(found),
                _ => Ok(()),
            };
            match read {
                Ok(()) => self.judge(row, Some(found), &Site { element: Some(&line), ..Site::bare(data.form, found) }),
                Err(flaw) => self.fail(row, flaw.at, Detail::Wrong(format_args!("{}", flaw.problem))),
            }
        }
        line.uri
    }

    /// The row that decides whether a header, an entry or a part must be there, and what it says.
    #[inline(always)]
    pub(super) fn presence(&self, rows: Rows) -> Option<(RowId, Presence)> {
        let mut strongest = None;
        for row in self.counting(rows) {
            if let Field::Presence(presence) = self.row(row).field
                && strongest.is_none_or(|(_, known)| presence < known)
            {
                strongest = Some((row, presence));
            }
        }
        strongest
    }

    pub(super) fn sections(
        &self,
        sections: &'static [Section],
        headers: &Headers<'_, 'm>,
        request_uri: Option<Uri<'m>>,
    ) {
        let mut current = Current::new();
        for section in sections {
            let Some((header_row, presence)) = self.presence(section.presence) else { continue };
            let mut cursor = headers.cursor(section.header);
            let Some(first) = headers.next_line(section.header, section.name, &mut cursor).map(skip_space) else {
                if matches!(presence, Presence::Required | Presence::IfDemanded) {
                    self.absent(section, header_row, presence, headers);
                }
                continue;
            };
            let is_one_line = headers.next_line(section.header, section.name, &mut cursor).is_none();
            let site = &mut Site::in_header(headers, section, first);
            if section.header == Header::To {
                // To mostly repeats it, and then need not be read again.
                current.element.uri = request_uri;
            }
            let has_rows = self.active.has_any(section.all);
            if presence == Presence::Forbidden {
                self.fail(header_row, first, Detail::Row);
            } else if has_rows || presence != Presence::IfDemanded {
                let is_done = is_one_line
                    && (self.is_sole_literal(section, first) || self.sole_value(section, site, &mut current));
                if !is_done {
                    self.all_values(section, header_row, site, &mut current);
                }
            }
        }
    }

    /// The common case: a header of fields, with one well-formed value. It says whether that was so.
    #[inline(always)]
    fn sole_value(&self, section: &'static Section, site: &mut Site<'_, 'm>, current: &mut Current<'m>) -> bool {
        let [entry] = section.entries else { return false };
        let mut elements = Elements::new(section.header, site.anchor);
        let is_sole = section.sequences.bits == 0
            && matches!(current.read(&mut elements), Ok(true))
            && elements.is_done()
            && (section.header != Header::ContentType || boundary_of(&current.element).is_ok());
        if is_sole {
            site.is_alone = true;
            self.entry(entry, current, site);
        }
        is_sole
    }

    /// Whether one row counts and `line` is its literal, which the compiler has proved valid.
    #[inline(always)]
    fn is_sole_literal(&self, section: &'static Section, line: &[u8]) -> bool {
        let mut rows = self.counting(section.all);
        let Some(row) = rows.next().map(|row| self.row(row)) else { return false };
        matches!(row, RowData { field: Field::Member | Field::Whole, expect: Expect::Is(Source::Literal(literal)), capture: None, .. }
            if same(line, literal.as_bytes()))
            && rows.next().is_none()
            && section.entries.len() < 2
            && !may_be_multipart(section, line)
    }

    /// A missing header is one failure, of its own row.
    #[inline(never)]
    fn absent(&self, section: &'static Section, header_row: RowId, presence: Presence, headers: &Headers<'_, 'm>) {
        let site = &Site::in_header(headers, section, &[]);
        let verdict = |row, tell| self.value(self.expect(row), None, &self.site_of(row, site), tell);
        // An empty route is no header, so its row decides even where the header's own has a condition.
        let is_route = section.header.grammar() == Grammar::Route && self.active.has_any(section.sequences);
        if presence == Presence::Required && !is_route
            || self.counting(section.all).any(|row| verdict(row, Tell::NOBODY) == Verdict::Fail)
        {
            let contents = Contents(self.exchange, header_row, self.counting(section.all));
            return self.fail(header_row, &[], Detail::Lacking(format_args!("the header{contents}")));
        }
        self.counting(section.all).for_each(|row| self.record(row, verdict(row, self.tell(row))));
    }

    #[inline(never)]
    fn all_values(&self, section: &'static Section, header_row: RowId, site: &Site<'_, 'm>, current: &mut Current<'m>) {
        let is_plainly_right = match section.header.grammar() {
            Grammar::Route | Grammar::TokenWithParameters if section.header.count() == Count::Sequence => {
                self.is_list_as_written(section, site)
            }
            Grammar::Token | Grammar::MediaType if section.header.count().is_list() => {
                self.is_plain_list(section, site)
            }
            _ => false,
        };
        if is_plainly_right {
            return;
        }
        if let Err(stumble) = self.well_formed_values(section, header_row, site, current) {
            self.fail(header_row, stumble.at, Detail::Wrong(format_args!("{}", stumble.cause)));
        }
    }

    /// Whether the header is one line of values without parameters, which spells each member as its row does.
    #[inline(always)]
    fn is_plain_list(&self, section: &'static Section, site: &Site<'_, 'm>) -> bool {
        let mut values = [&[][..]; 16];
        let count = element::split_plain_list(section.header.grammar(), site.anchor, &mut values);
        let has = |row| {
            matches!(self.row(row), RowData { expect: Expect::Is(Source::Literal(wanted)), capture: None, .. }
            if values[..count].iter().any(|value| same(value, wanted.as_bytes())))
        };
        count > 0 && self.counting(section.members).all(has) && site.lines().is_some_and(|mut it| it.nth(1).is_none())
    }

    /// Fails if the header is malformed.
    #[inline(always)]
    fn well_formed_values(
        &self,
        section: &'static Section,
        header_row: RowId,
        site: &Site<'_, 'm>,
        current: &mut Current<'m>,
    ) -> Result<(), Stumble<'m>> {
        let mut count = 0;
        let Some(lines) = site.lines() else { return Ok(()) };
        for line in lines {
            let mut elements = Elements::new(section.header, line);
            while !elements.is_done() {
                current.read(&mut elements).map_err(|flaw| Stumble::in_header("", flaw))?;
                count += 1;
                if count > 1 {
                    self.allow_another(section, count).map_err(|cause| cause.at(current.element.raw))?;
                }
                for row in self.counting(section.members) {
                    if !current.settled.has(row) && self.settles(row, current, site) {
                        current.settled.insert(row);
                    }
                }
            }
        }
        if section.header == Header::ContentType {
            boundary_of(&current.element)?;
        }
        for row in self.counting(section.sequences) {
            self.judge(row, Some(site.anchor), &self.site_of(row, site));
        }
        self.counting(section.members)
            .filter(|&row| !current.settled.has(row))
            .for_each(|row| self.unsettled(row, site));
        match section.entries {
            [] => {}
            _ if section.header == Header::Via => self.hops(section, header_row, site),
            _ => self.entries_in_any_order(section, header_row, site),
        }
        Ok(())
    }

    fn allow_another(&self, section: &Section, count: usize) -> Result<(), Cause> {
        // Only registrations, redirections and capability queries list several (RFC 3261 8.1.1.8, 12.1.1).
        let lists_contacts = || {
            matches!(self.message.status(), Some(300..400 | 485))
                || self.message.cseq().is_ok_and(|cseq| matches!(cseq.method, "REGISTER" | "OPTIONS"))
        };
        if section.header.count() == Count::One || section.header == Header::Contact && !lists_contacts() {
            Err(Cause::Repeated(section.name))
        } else if count > limits::HEADER_VALUES {
            Err(Cause::TooManyValues(section.name))
        } else {
            Ok(())
        }
    }

    #[inline]
    fn site_of<'s>(&self, row: RowId, site: &Site<'s, 'm>) -> Site<'s, 'm> {
        let data = self.row(row);
        Site { form: data.form, field: &data.field, ..*site }
    }

    /// Whether this value of a list decides a row about its members, which is then recorded.
    #[inline(never)]
    fn settles(&self, row: RowId, current: &Current<'m>, site: &Site<'_, 'm>) -> bool {
        let data = self.row(row);
        let site = Site { element: Some(&current.element), ..self.site_of(row, site) };
        let is_refused = || {
            data.form == Form::Value(Grammar::MediaType)
                && matches!(current.parameter(b"q"), Ok(Some(q)) if compare::is_zero_q(q.value))
        };
        let holds = |expect| self.member(expect, current, &site, Tell::NOBODY) == Verdict::Pass && !is_refused();
        match &data.expect {
            Expect::Not(banned) if holds(banned) => self.fail(row, current.element.raw, Detail::Row),
            Expect::Not(_) => return false,
            expect if holds(expect) && data.field == Field::Feature => self.capture_parameter(row, &current.element),
            expect if holds(expect) => self.capture(data.capture, Some(current.element.raw)),
            _ => return false,
        }
        true
    }

    /// No value of the list passed the row. One may still have come close, for want of an input.
    #[cold]
    fn unsettled(&self, row: RowId, site: &Site<'_, 'm>) {
        let (expect, is_banned) = match self.expect(row) {
            Expect::Not(banned) => (*banned, true),
            Expect::Optional(_) => return,
            expect => (expect, false),
        };
        let tell = self.tell(row);
        let is_undecided = site.values().into_iter().flatten().flatten().any(|element| {
            let site = Site { element: Some(&element), ..self.site_of(row, site) };
            self.member(expect, &Current::of(element), &site, tell.needs_only()) == Verdict::Inconclusive
        });
        match (is_undecided, is_banned) {
            (true, _) => self.record(row, Verdict::Inconclusive),
            (false, true) => {}
            (false, false) => self.fail(row, site.anchor, Detail::Row),
        }
    }

    /// A row about one of several things: a value of a list, a feature tag or a URI parameter.
    #[inline(never)]
    fn member(&self, expect: &'static Expect, current: &Current<'m>, site: &Site<'_, 'm>, tell: Tell<'_>) -> Verdict {
        let element = &current.element;
        let (Field::Feature | Field::UriParameter, Expect::Is(Source::Literal(wanted))) = (site.field, expect) else {
            return match (site.field, expect) {
                (Field::Feature | Field::UriParameter, Expect::Not(banned)) => {
                    tell.unless(self.member(banned, current, site, Tell::NOBODY) == Verdict::Fail, element.raw)
                }
                (Field::Feature | Field::UriParameter, Expect::Optional(_)) => Verdict::Pass,
                _ => self.value(expect, Some(element.raw), site, tell),
            };
        };
        let (name, value) = form::feature(wanted.as_bytes());
        if *site.field == Field::UriParameter {
            let at = element.uri.as_ref().map_or(element.raw, uri::bytes);
            return tell.unless(element.uri.is_some_and(|uri| uri_compare::has_parameter(&uri, name, value)), at);
        }
        match current.parameter(name) {
            Ok(Some(found)) if compare::covers_feature(found.value, value) => Verdict::Pass,
            Ok(Some(found)) => tell.fail(if found.value.is_empty() { found.name } else { found.value }, Detail::Row),
            Ok(None) => tell.fail(end_of(element.raw), Detail::Absent),
            Err(second) => tell.fail(second, Detail::Wrong(format_args!("{}", Cause::RepeatedParameter))),
        }
    }

    #[inline(never)]
    fn entry(&self, entry: &'static Entry, current: &Current<'m>, site: &Site<'_, 'm>) {
        let element = &current.element;
        let mut site = Site { element: Some(element), anchor: end_of(element.raw), ..*site };
        for row in self.counting(entry.rows) {
            (site.form, site.field) = (self.row(row).form, &self.row(row).field);
            let found = match *site.field {
                Field::Feature | Field::UriParameter => {
                    self.record(row, self.member(self.expect(row), current, &site, self.tell(row)));
                    self.capture_parameter(row, element);
                    continue;
                }
                Field::Parameter(name) => match current.parameter(name.as_bytes()) {
                    Ok(found) => found.map(|found| found.value),
                    Err(second) => {
                        self.fail(row, second, Detail::Wrong(format_args!("{}", Cause::RepeatedParameter)));
                        continue;
                    }
                },
                field => field_of(element, field),
            };
            self.judge(row, found, &site);
        }
    }

    /// A feature tag or a URI parameter gives its value.
    #[inline]
    fn capture_parameter(&self, row: RowId, element: &Element<'m>) {
        let data = self.row(row);
        if data.capture.is_some()
            && let Expect::Is(Source::Literal(wanted)) | Expect::Optional(Expect::Is(Source::Literal(wanted))) =
                &data.expect
        {
            let name = form::feature(wanted.as_bytes()).0;
            let found = match data.field {
                Field::Feature => element.parameter(name),
                _ => element.uri.and_then(|uri| uri.param(ascii(name))).map(str::as_bytes),
            };
            self.capture(data.capture, found);
        }
    }

    fn counting_entries(&self, section: &'static Section) -> impl Iterator<Item = &'static Entry> {
        section
            .entries
            .iter()
            .filter(|entry| self.counting(entry.presence).chain(self.counting(entry.rows)).next().is_some())
    }

    fn missing_entry(&self, entry: &'static Entry, header_row: RowId, site: &Site<'_, 'm>) {
        let row = match self.presence(entry.presence) {
            Some((_, Presence::Optional)) => return,
            Some((row, _)) => row,
            None => header_row,
        };
        let contents = Contents(self.exchange, row, self.counting(entry.rows));
        self.fail(row, end_of(site.anchor), Detail::Lacking(format_args!("one more value{contents}")));
    }

    /// Via's entries are its hops, in order and with none to spare unless a row about the whole list allows it.
    #[inline(never)]
    fn hops(&self, section: &'static Section, header_row: RowId, site: &Site<'_, 'm>) {
        let mut hops = site.values().into_iter().flatten().flatten();
        let mut count = 0;
        for entry in self.counting_entries(section) {
            count += 1;
            match hops.next() {
                Some(hop) => self.entry(entry, &Current::of(hop), site),
                None => self.missing_entry(entry, header_row, site),
            }
        }
        if let Some(spare) = hops.next().filter(|_| count > 0 && self.counting(section.sequences).next().is_none()) {
            let plural = if count == 1 { "" } else { "s" };
            self.fail(header_row, spare.raw, Detail::Expected(format_args!("{count} hop{plural}, and no more")));
        }
    }

    /// Each entry takes the value that suits it best, and no two take the same.
    #[inline(never)]
    fn entries_in_any_order(&self, section: &'static Section, header_row: RowId, site: &Site<'_, 'm>) {
        let mut taken = RowSet::EMPTY;
        for entry in self.counting_entries(section) {
            let values = site.values().into_iter().flatten().flatten().map(Current::of).zip(0..);
            if section.header.grammar() == Grammar::Opaque {
                // Nothing is known about such a header, so no line of it is let off.
                values.for_each(|(value, _)| self.entry(entry, &value, site));
                continue;
            }
            match self
                .best(values.filter(|(_, number)| !taken.has(*number)), |(value, _)| self.entry(entry, value, site))
            {
                Some((value, number)) => {
                    taken.insert(number);
                    self.entry(entry, &value, site);
                }
                None => self.missing_entry(entry, header_row, site),
            }
        }
    }
}

/// A multipart needs a boundary, which its row may leave out.
#[inline(always)]
fn may_be_multipart(section: &Section, value: &[u8]) -> bool {
    section.header == Header::ContentType && matches!(value, [b'm' | b'M', ..])
}

/// Where something that is missing from `text` would go.
#[inline]
pub(super) fn end_of(text: &[u8]) -> &[u8] {
    &text[text.len()..]
}
