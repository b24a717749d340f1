use sip_template::sip_template;

sip_template! {
    template Lists {
        check_only,
        conditions { A, B, C, D, E, F, G, H, I, exactly_one(A, B, C, D, E, F, G, H, I) }
        inputs { identities: Uris, contact: Uri }
        | Message-body | |   | | |
        |  .part(list) | |   | | |
        |   ..content  | A | xml(r#"<a><b c="{identities}"/></a>"#) | | |
        |              | B | xml(r#"<a><b _each="identitys" c="{identities}"/></a>"#) | | |
        |              | C | xml(r#"<a><b _each="contact" c="{contact}"/></a>"#) | | |
        |              | D | xml(r#"<a><b _each="{identities}" c="{identities}"/></a>"#) | | |
        |              | E | xml(r#"<a _each="identities" c="{identities}"/>"#) | | |
        |              | F | xml(r#"<a><b _each="identities" c="{any}"/></a>"#) | | |
        |              | G | xml(r#"<a><b _each="identities" _unique="id" c="{identities}"/></a>"#) | | |
        |              | H | xml(r#"<a><b _each="identities" _unique="id" c="{identities}" id="1"/></a>"#) | | |
        |              | I | xml(r#"<a><b/><b _each="identities" c="{identities}"/></a>"#) | | |
    }
}

fn main() {}
