INVITE sip:bob@ims.example SIP/2.0
Via: SIP/2.0/UDP 192.0.2.10:5064;branch=z9hG4bK74b
Route: <sip:192.0.2.1:5066;lr>, <sip:scscf.3gpp.org;lr>
From: <sip:alice@ims.example>;tag=9fx
To: <sip:bob@ims.example>
Call-ID: 3848@192.0.2.10
CSeq: 1 INVITE
Max-Forwards: 70
Supported: 100rel, timer
Require: sec-agree
Proxy-Require: sec-agree
Security-Verify: ipsec-3gpp;alg=hmac-sha-1-96;spi-c=1111;spi-s=2222;port-c=5065;port-s=5066
Contact: <sip:alice@192.0.2.10:5064>
P-Access-Network-Info: 3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=0010100010019B01
Accept: application/sdp, application/3gpp-ims+xml
Content-Type: application/sdp
Content-Length: 90

v=0
o=- 1 1 IN IP4 192.0.2.10
s=-
c=IN IP4 192.0.2.10
t=0 0
m=audio 49152 RTP/AVP 0
