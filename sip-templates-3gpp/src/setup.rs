//! The inputs that all tables share.

pub(crate) mod settled;

use sip_template::sip_template;

sip_template! {
    /// The test set-up, stated once and given to every table.
    ///
    /// The UE is the phone or the vehicle, and the SS (system simulator) is the network side. Set what you know: a
    /// check that needs more is inconclusive and names the input, and so does a build's error.
    ///
    /// ```
    /// use sip_templates_3gpp::{Setup, Transport};
    ///
    /// let setup = Setup::new().transport(Transport::Udp).ue_host("2001:db8::10").ue_protected_port(5064);
    /// let over_tcp = setup.transport(Transport::Tcp).digest_password("sesame");
    /// assert!(!format!("{over_tcp:?}").contains("sesame"));
    /// ```
    pub inputs Setup {
        /// What the message travels on.
        transport: Transport,
        /// The UE's address or name.
        ue_host: Host,
        /// The UE's server port under IMS security.
        ue_protected_port: u16,
        /// The UE's server port without IMS security.
        ue_unprotected_port: u16,
        /// The address or name of the SS's P-CSCF.
        pcscf_host: Host,
        /// The SS's server port under IMS security.
        pcscf_protected_port: u16,
        /// The SS's server port without IMS security.
        pcscf_unprotected_port: u16,
        /// The UE's Route entries after the P-CSCF.
        service_route: Routes = "<sip:scscf.3gpp.org;lr>",
        /// The SS's Record-Route entries before the P-CSCF.
        record_route: Routes = "<sip:pcscf.other.com;lr>, <sip:scscf.other.com;lr>, <sip:orig@scscf.3gpp.org;lr>",
        /// The SS's Record-Route entries before the P-CSCF in an emergency call.
        emergency_record_route: Routes = "<sip:orig@ecscf.other.com;lr>",
        /// The PSAP, as the second Via of its requests names it.
        psap_host: Host = "psap.3gpp.org",
        /// The mission-critical server, as the second Via of its requests names it.
        mc_server_host: Host,
        /// Whom the UE calls (px_IMS_CalleeUri).
        callee_uri: Uri,
        /// The Contact of the party that the SS plays (px_IMS_CalleeContactUri).
        callee_contact_uri: Uri,
        /// The UE's home domain (px_IMS_HomeDomainName).
        home_domain: Text,
        /// The identities that the UE has registered. The builder uses the first SIP URI.
        public_identities: Uris,
        /// The identity that the UE registers for an emergency.
        emergency_identity: Uri,
        /// The public GRUU that registration gave the UE.
        public_gruu: Uri,
        /// The UE's IMEI: 14 or 15 digits, with or without hyphens.
        imei: Text,
        /// What a vehicle calls to test eCall.
        ecall_test_uri: Uri,
        /// The UE's P-Access-Network-Info, for building: `3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=…`.
        access_info: HeaderValue,
        /// The Call-ID of the UE's REGISTER.
        register_call_id: Text,
        /// The value of the Security-Server header that the SS sent.
        security_server: HeaderValue,
        /// The user name for SIP Digest.
        digest_username: Text,
        /// The password for SIP Digest.
        digest_password: Password,
        /// The realm of the SS's Proxy-Authenticate.
        digest_realm: Text,
        /// The nonce of the SS's Proxy-Authenticate.
        digest_nonce: Text,
        /// The URI that the UE puts into its credentials.
        digest_uri: Text,
        /// How many requests have used the nonce, this one included.
        digest_nonce_count: u32 = 1,
        /// The number that the SS asserts for an emergency call. Without it 112 is built, and 112 or 911 accepted.
        emergency_number: Text,
        /// The key that protects mission-critical XML, as derived by TS 33.180.
        signing_key: Key,
        /// The name of that key.
        signing_key_name: Text,
        /// The UE's private identity (IMPI): the user name in the credentials of its REGISTER.
        private_identity: Text,
        /// The subscriber's key K for AKA: 16 bytes.
        aka_k: Key,
        /// OPc for AKA: 16 bytes. [`Milenage::from_op`](crate::aka::Milenage::from_op) derives it from OP.
        aka_opc: Key,
        /// The RES of the AKA challenge. It serves where `aka_k` and `aka_opc` are unknown.
        aka_res: Key,
        /// The sequence number of the network's AKA challenge, or in AUTS the UE's own: 6 bytes.
        aka_sqn: Key,
        /// The RAND of the network's AKA challenge, for building: 16 bytes.
        aka_rand: Key,
        /// The AMF of the network's AKA challenge, for building: 2 bytes. Without it 8000 is built.
        aka_amf: Key,
        /// The UE's `port-c` in Security-Client, for building.
        ue_protected_client_port: u16,
        /// The UE's `spi-c` in Security-Client, for building.
        ue_spi_c: u32,
        /// The UE's `spi-s` in Security-Client, for building.
        ue_spi_s: u32,
        /// The SS's `port-c` in Security-Server, for building.
        pcscf_protected_client_port: u16,
        /// The SS's `spi-c` in Security-Server, for building.
        pcscf_spi_c: u32,
        /// The SS's `spi-s` in Security-Server, for building.
        pcscf_spi_s: u32,
        /// The identity in From and To of the UE's REGISTER, which may be a temporary one that it never calls from.
        register_identity: Uri,
        /// The seconds that the UE's REGISTER asks for.
        register_expiry: u32 = 600000,
        /// The UE's latest REGISTER.
        register_request: SipMessage,
        /// The same, if the answer to it was a challenge.
        challenged_register: SipMessage,
        /// The latest 401 to a REGISTER.
        register_challenge: SipMessage,
    }
}
