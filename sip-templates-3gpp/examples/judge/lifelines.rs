//! Naming the parties of a call. One party may have several ports, and one host several parties.

use std::collections::{HashMap, HashSet};
use std::net::{IpAddr, SocketAddr};

use sip_templates_3gpp::judge::Judgement;
use sip_templates_3gpp::sip_template::trace::Record;

/// How many lifelines a ladder has. Further senders and receivers share one more.
const LIFELINES: usize = 24;

/// Where one message went.
pub struct Hop {
    /// The sender, then the receiver.
    ends: [Option<SocketAddr>; 2],
    /// For each end, an address that the same party had in a related message.
    former_ends: [Option<SocketAddr>; 2],
    is_ue: [bool; 2],
    from_tag: Option<String>,
    is_response: bool,
}

impl Hop {
    pub fn of(judgement: &Judgement<'_>, record: &Record) -> Self {
        let is_response = record.as_bytes().starts_with(b"SIP/");
        let former_ends = match (record.request().filter(|_| is_response), record.original()) {
            (Some(request), None) => [request.destination(), request.source()],
            (request, original) => [original.and_then(Record::destination), request.and_then(Record::source)],
        };
        Self {
            ends: [record.source(), record.destination()],
            former_ends,
            is_ue: [judgement.is_from_ue(), record.registration().is_some() && !record.is_from_client()],
            from_tag: record.message().ok().and_then(|it| Some(it.from().ok()?.param("tag")?.to_string())),
            is_response,
        }
    }
}

/// The names of the two lifelines of each hop.
pub fn names(hops: &[&Hop]) -> Vec<[String; 2]> {
    let parties = Parties::of(hops);
    let mut given = HashSet::new();
    let mut limited = |name: String| {
        if given.len() < LIFELINES {
            given.insert(name.clone());
        }
        if given.contains(&name) { name } else { "others".into() }
    };
    let names = |hop: &&Hop| match hop.ends {
        // Where a log names no address, the tag in From tells whose transaction it is.
        [None, None] if (hop.from_tag == hops[0].from_tag) != hop.is_response => ["caller", "callee"].map(String::from),
        [None, None] => ["callee", "caller"].map(String::from),
        ends => ends.map(|end| limited(end.map_or("the log's host".into(), |end| parties.name(end)))),
    };
    hops.iter().map(names).collect()
}

#[derive(Default)]
struct Parties {
    /// For an address, an earlier one of the same party. The earliest of all names the party.
    earlier: HashMap<SocketAddr, SocketAddr>,
    ues: HashSet<SocketAddr>,
    /// The hosts whose parties send to each other.
    shared_hosts: HashSet<IpAddr>,
    /// Those among them that are more than a UE and its network, and so need ports in their names.
    crowded_hosts: HashSet<IpAddr>,
}

impl Parties {
    fn of(hops: &[&Hop]) -> Self {
        let mut parties = Self::default();
        for (end, former) in hops.iter().flat_map(|hop| hop.ends.into_iter().zip(hop.former_ends)) {
            if let Some((end, former)) =
                end.zip(former).map(|(end, former)| (parties.first(end), parties.first(former)))
                && end.ip() == former.ip()
                && end != former
            {
                parties.earlier.insert(end, former);
            }
        }
        let has_ue = hops.iter().any(|hop| hop.is_ue[0]);
        let ues = hops.iter().flat_map(|hop| hop.ends.into_iter().zip(hop.is_ue)).filter(|it| has_ue && it.1);
        parties.ues = ues.filter_map(|(end, _)| Some(parties.first(end?))).collect();
        for (from, to) in hops.iter().filter_map(|hop| hop.ends[0].zip(hop.ends[1])).filter(|(a, b)| a.ip() == b.ip()) {
            parties.shared_hosts.insert(from.ip());
            if parties.ues.contains(&parties.first(from)) == parties.ues.contains(&parties.first(to)) {
                parties.crowded_hosts.insert(from.ip());
            }
        }
        parties
    }

    fn first(&self, mut address: SocketAddr) -> SocketAddr {
        while let Some(&earlier) = self.earlier.get(&address) {
            address = earlier;
        }
        address
    }

    fn name(&self, address: SocketAddr) -> String {
        let (first, host) = (self.first(address), address.ip());
        let is_ue = match self.shared_hosts.contains(&host) {
            true => self.ues.contains(&first),
            false => self.ues.iter().any(|ue| ue.ip() == host),
        };
        let place = if self.crowded_hosts.contains(&host) { first.to_string() } else { host.to_string() };
        if is_ue { format!("UE {place}") } else { place }
    }
}
