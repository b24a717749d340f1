<?xml version="1.0" encoding="UTF-8"?>
<!-- SIPp as the vehicle of an automatic eCall (TS 34.229-1 C.47). Each ereg that finds nothing fails the call. -->
<scenario name="Vehicle">
  <!-- A.2.1 under A7 and A21, spelt unlike our builder does. Both MSDs hold zero bytes. -->
  <send retrans="500">
    <![CDATA[
      INVITE urn:service:sos.ecall.automatic SIP/2.0
      v: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      Max-Forwards: 70
      Route: <sip:[remote_ip]:[remote_port];lr>
      f: "Car" <sip:car@sipp.example>;tag=sipp
      t: urn:service:sos.ecall.automatic
      Call-ID: [call_id]
      CSeq: 800 INVITE
      m: <sip:car@[local_ip]:[local_port]>
      Supported: timer, 100rel
      Require: sec-agree
      Proxy-Require: sec-agree
      Security-Verify: ipsec-3gpp; spi-s=2; spi-c=1; alg=hmac-sha-1-96
      P-Preferred-Identity: <sip:car@sipp.example>
      P-Access-Network-Info: 3GPP-E-UTRAN-FDD; utran-cell-id-3gpp=0010100010019B01
      Accept: application/EmergencyCallData.Control+xml
      Accept: application/3gpp-ims+xml, application/sdp
      Recv-Info: EmergencyCallData.eCall.MSD
      Call-Info: <cid:first@sipp.example>; purpose=emergencyCallData.eCall.MSD
      Content-Type: multipart/mixed; boundary=cut
      Content-Length: [len]

      --cut
      Content-Type: application/sdp

      v=0
      o=- 7 7 IN IP4 [local_ip]
      s=-
      c=IN IP4 [local_ip]
      t=0 0
      m=audio 9 RTP/AVP 0

      --cut
      Content-Type: application/EmergencyCallData.eCall.MSD
      Content-ID: <first@sipp.example>
      Content-Disposition: by-reference; handling=optional

      \x03\x24\x10\x1A\x03\xA6\x96\x08\x42\x00\x18\x00\x94\x00\x00\x00\x00\xE4\x16\x55\x3F\x10\x08\xB4\x3E\x94\x08\x2D\x7D\x82\x02\xD8\x02\x00\x80\x20\x00\x30
      --cut--
    ]]>
  </send>

  <!-- A.3.1 under A1, A6, A12 and A13. -->
  <recv response="200">
    <action>
      <ereg search_in="hdr" header="To:" check_it="true" assign_to="psap" regexp="&lt;urn:service:sos\.ecall\.automatic>;tag=.+"/>
      <ereg search_in="hdr" header="Contact:" check_it="true" assign_to="target" regexp="sip:psap@127\.0\.0\.1:[0-9]+"/>
      <ereg search_in="hdr" header="CSeq:" check_it="true" assign_to="seen" regexp="^ *800 INVITE$"/>
      <ereg search_in="hdr" header="Record-Route:" check_it="true" assign_to="seen" regexp="&lt;sip:orig@ecscf\.other\.com;lr>, &lt;sip:127\.0\.0\.1:[0-9]+;lr>$"/>
      <ereg search_in="hdr" header="P-Asserted-Identity:" check_it="true" assign_to="seen" regexp="tel:112"/>
      <ereg search_in="hdr" header="Recv-Info:" check_it="true" assign_to="seen" regexp="EmergencyCallData\.eCall\.MSD$"/>
      <ereg search_in="msg" check_it="true" assign_to="seen" regexp="Call-Info: &lt;cid:([^>]+)>;purpose=EmergencyCallData\.Control.*Content-ID: &lt;\1>"/>
      <ereg search_in="body" check_it="true" assign_to="seen" regexp="m=audio"/>
      <ereg search_in="body" check_it="true" assign_to="seen" regexp="&lt;ack received=.true. ref=.first@sipp\.example."/>
    </action>
  </recv>

  <send>
    <![CDATA[
      ACK [$target] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      Route: <sip:[remote_ip]:[remote_port];lr>
      Route: <sip:orig@ecscf.other.com;lr>
      Max-Forwards: 70
      From: <sip:car@sipp.example>;tag=sipp
      To: [$psap]
      Call-ID: [call_id]
      CSeq: 800 ACK
      Content-Length: 0

    ]]>
  </send>

  <!-- A.2.20 -->
  <recv request="INFO">
    <action>
      <ereg search_in="msg" check_it="true" assign_to="seen" regexp="^INFO sip:car@127\.0\.0\.1:[0-9]+ SIP/2\.0"/>
      <ereg search_in="msg" check_it="true" assign_to="seen" regexp="Via: SIP/2\.0/(UDP|TCP) psap\.3gpp\.org;branch=z9hG4bK"/>
      <ereg search_in="hdr" header="To:" check_it="true" assign_to="seen" regexp="&lt;sip:car@sipp\.example>;tag=sipp$"/>
      <ereg search_in="hdr" header="Info-Package:" check_it="true" assign_to="seen" regexp="EmergencyCallData\.eCall\.MSD$"/>
      <ereg search_in="hdr" header="Content-Disposition:" check_it="true" assign_to="seen" regexp="Info-Package$"/>
      <ereg search_in="body" check_it="true" assign_to="seen" regexp="&lt;request action=.send-data. datatype=.eCall\.MSD."/>
    </action>
  </recv>

  <send>
    <![CDATA[
      SIP/2.0 200 OK
      [last_Via:]
      [last_From:]
      [last_To:]
      [last_Call-ID:]
      [last_CSeq:]
      P-Access-Network-Info: 3GPP-E-UTRAN-FDD; utran-cell-id-3gpp=0010100010019B01
      Content-Length: 0

    ]]>
  </send>

  <!-- A.2.19 under A2 and A3. -->
  <send retrans="500">
    <![CDATA[
      INFO [$target] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      Route: <sip:[remote_ip]:[remote_port];lr>
      Route: <sip:orig@ecscf.other.com;lr>
      Max-Forwards: 70
      From: <sip:car@sipp.example>;tag=sipp
      To: [$psap]
      Call-ID: [call_id]
      CSeq: 801 INFO
      Call-Info: <cid:second@sipp.example>;purpose=EmergencyCallData.eCall.MSD
      Info-Package: EmergencyCallData.eCall.MSD
      Content-Type: multipart/mixed;boundary=cut
      Content-Disposition: Info-Package
      Content-Length: [len]

      --cut
      Content-Type: application/EmergencyCallData.eCall.MSD
      Content-ID: <second@sipp.example>
      Content-Disposition: by-reference

      \x03\x24\x10\x2A\x03\xA6\x96\x08\x42\x00\x18\x00\x94\x00\x00\x00\x00\xE4\x16\x55\x3F\x10\x08\xB4\x3E\x94\x08\x2D\x7D\x82\x02\xD8\x02\x00\x80\x20\x00\x30
      --cut--
    ]]>
  </send>

  <recv response="200">
    <action>
      <ereg search_in="hdr" header="CSeq:" check_it="true" assign_to="seen" regexp="^ *801 INFO$"/>
    </action>
  </recv>

  <recv request="BYE">
    <action>
      <ereg search_in="hdr" header="CSeq:" check_it="true" assign_to="seen" regexp="^ *2 BYE$"/>
      <ereg search_in="hdr" header="To:" check_it="true" assign_to="seen" regexp=";tag=sipp$"/>
    </action>
  </recv>

  <send>
    <![CDATA[
      SIP/2.0 200 OK
      [last_Via:]
      [last_From:]
      [last_To:]
      [last_Call-ID:]
      [last_CSeq:]
      P-Access-Network-Info: 3GPP-E-UTRAN-FDD; utran-cell-id-3gpp=0010100010019B01
      Content-Length: 0

    ]]>
  </send>
</scenario>
