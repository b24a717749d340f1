//! The inputs that all plain templates share.

use crate::sip_template;

sip_template! {
    /// Who sends the message, stated once and given to every plain template. Set what you know.
    ///
    /// ```
    /// use sip_template::Transport;
    /// use sip_template::plain::Setup;
    ///
    /// let alice = Setup::new().transport(Transport::Udp).host("192.0.2.10").port(5060).from("sip:alice@example.test");
    /// assert!(!format!("{:?}", alice.password("sesame")).contains("sesame"));
    /// ```
    pub inputs Setup {
        /// What the message travels on.
        transport: Transport,
        /// The sender's address or name, as Via and Contact have it.
        host: Host,
        /// The port that the sender listens on.
        port: u16,
        /// The sender's address of record.
        from: Uri,
        /// The sender's Contact. Without it the builder writes the one in the dialog, or else `host` and `port`.
        contact: Uri,
        /// The Route of a request outside a dialog, such as `<sip:proxy.example.test;lr>`.
        route: Routes,
        /// The user name in the sender's credentials.
        username: Text,
        /// The password behind the sender's credentials. A challenge makes the builder write them and a check demand
        /// them. Without one, a check verifies those that the request has, whatever their nonce is.
        password: Password,
        /// The 401 that a request answers. With it the request has an Authorization, whose check needs `password`.
        challenge: SipMessage,
        /// The 407 that a request answers. With it the request has a Proxy-Authorization.
        proxy_challenge: SipMessage,
        /// How many requests have used the challenge's nonce, this one included. Without it 1 is built.
        nonce_count: u32,
    }
}
