//! The fields of a dialog that a table can name. "Local" is the sender of the message.

/// A field that is text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DialogText {
    CallId,
    LocalTag,
    RemoteTag,
    LocalUri,
    RemoteUri,
    LocalTarget,
    RemoteTarget,
    RouteSet,
    /// The Authorization and Proxy-Authorization lines of the sender's latest INVITE.
    InviteCredentials,
    /// The remote target as a Request-URI has it, which after a strict router is that router (RFC 3261 12.2.1.1).
    RequestUri,
    /// The route set as a Route header has it, which after a strict router ends with the remote target.
    Route,
}

impl DialogText {
    /// The fields that a cell can name. The macro chooses the other two by the row that the name stands in.
    pub const NAMED: [Self; 9] = [
        Self::CallId,
        Self::LocalTag,
        Self::RemoteTag,
        Self::LocalUri,
        Self::RemoteUri,
        Self::LocalTarget,
        Self::RemoteTarget,
        Self::RouteSet,
        Self::InviteCredentials,
    ];

    /// What a cell writes after `dialog.`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::CallId => "call_id",
            Self::LocalTag => "local_tag",
            Self::RemoteTag => "remote_tag",
            Self::LocalUri => "local_uri",
            Self::RemoteUri => "remote_uri",
            Self::LocalTarget => "local_target",
            Self::RemoteTarget | Self::RequestUri => "remote_target",
            Self::RouteSet | Self::Route => "route_set",
            Self::InviteCredentials => "invite_credentials",
        }
    }
}

/// A field that is a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DialogNumber {
    NextCSeq,
    NextRSeq,
    InviteCSeq,
    RemoteRSeq,
}

impl DialogNumber {
    pub const NAMED: [Self; 4] = [Self::NextCSeq, Self::NextRSeq, Self::InviteCSeq, Self::RemoteRSeq];

    /// What a cell writes after `dialog.`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::NextCSeq => "next_cseq",
            Self::NextRSeq => "next_rseq",
            Self::InviteCSeq => "invite_cseq",
            Self::RemoteRSeq => "remote_rseq",
        }
    }
}
