<?xml version="1.0" encoding="UTF-8"?>
<!-- SIPp as the PSAP of an automatic eCall (TS 34.229-1 C.47). Each ereg that finds nothing fails the call. -->
<scenario name="PSAP">
  <!-- A.2.1 under A7 and A21. SIPp sees a body only up to its first zero byte. -->
  <recv request="INVITE">
    <action>
      <ereg search_in="hdr" header="Via:" check_it="true" assign_to="via" regexp="SIP/2\.0/(UDP|TCP) 127\.0\.0\.1:[0-9]+;branch=z9hG4bK.+"/>
      <ereg search_in="hdr" header="Route:" check_it="true" assign_to="seen" regexp="^ *&lt;sip:127\.0\.0\.1:[0-9]+;lr>$"/>
      <ereg search_in="hdr" header="From:" check_it="true" assign_to="vehicle" regexp="&lt;sip:vehicle@ims\.example>;tag=.+"/>
      <ereg search_in="hdr" header="To:" check_it="true" assign_to="seen" regexp="&lt;urn:service:sos\.ecall\.automatic>$"/>
      <ereg search_in="hdr" header="Contact:" check_it="true" assign_to="target" regexp="sip:127\.0\.0\.1:[0-9]+"/>
      <ereg search_in="hdr" header="CSeq:" check_it="true" assign_to="seen" regexp="^ *1 INVITE$"/>
      <ereg search_in="hdr" header="Supported:" check_it="true" assign_to="seen" regexp="100rel"/>
      <ereg search_in="hdr" header="Accept:" check_it="true" assign_to="seen" regexp="application/EmergencyCallData\.Control\+xml"/>
      <ereg search_in="hdr" header="Recv-Info:" check_it="true" assign_to="seen" regexp="EmergencyCallData\.eCall\.MSD"/>
      <ereg search_in="hdr" header="Content-Type:" check_it="true" assign_to="seen" regexp="multipart/mixed;boundary="/>
      <ereg search_in="body" check_it="true" assign_to="seen" regexp="application/sdp.*m=audio.*application/EmergencyCallData\.eCall\.MSD"/>
      <ereg search_in="msg" check_it="true" assign_to="seen,msd" regexp="Call-Info: &lt;cid:([^>]+)>;purpose=EmergencyCallData\.eCall\.MSD.*Content-ID: &lt;\1>"/>
      <!-- Last, since SIPp skips the actions after one that fails, and the call needs their values to go on. -->
      <ereg search_in="msg" check_it="true" assign_to="seen" regexp="^INVITE urn:service:sos\.ecall\.automatic SIP/2\.0"/>
    </action>
  </recv>

  <send>
    <![CDATA[
      SIP/2.0 100 Trying
      Via: [$via]
      [last_From:]
      [last_To:]
      [last_Call-ID:]
      [last_CSeq:]
      Content-Length: 0

    ]]>
  </send>

  <send>
    <![CDATA[
      SIP/2.0 180 Ringing
      Via: [$via]
      [last_From:]
      [last_To:];tag=sipp
      [last_Call-ID:]
      [last_CSeq:]
      Record-Route: <sip:orig@ecscf.other.com;lr>
      Record-Route: <sip:[local_ip]:[local_port];lr>
      Contact: <sip:psap@[local_ip]:[local_port]>
      Content-Length: 0

    ]]>
  </send>

  <!-- A.3.1 under A1, A6, A12 and A13, spelt unlike our builder does. -->
  <send retrans="500">
    <![CDATA[
      SIP/2.0 200 OK
      Via: [$via]
      Record-Route: <sip:orig@ecscf.other.com;lr>
      Record-Route: <sip:[local_ip]:[local_port];lr>
      [last_From:]
      [last_To:];tag=sipp
      [last_Call-ID:]
      [last_CSeq:]
      P-Asserted-Identity: <tel:911;lr>
      Contact: <sip:psap@[local_ip]:[local_port]>;audio
      Call-Info: <cid:ack@psap.example>; purpose=EmergencyCallData.Control
      Accept: application/EmergencyCallData.eCall.MSD, application/EmergencyCallData.Control+xml
      Accept: application/pidf+xml, application/sdp
      Recv-Info: EmergencyCallData.eCall.MSD
      Content-Type: multipart/mixed; boundary="cut"
      Content-Length: [len]

      --cut
      Content-Disposition: by-reference
      Content-ID: <ack@psap.example>
      Content-Type: application/EmergencyCallData.Control+xml

      <c:EmergencyCallData.Control xmlns:c="urn:ietf:params:xml:ns:EmergencyCallData:control">
      <c:ack ref='[$msd]' received='true'/>
      </c:EmergencyCallData.Control>
      --cut
      Content-Type: application/sdp

      v=0
      o=- 7 7 IN IP4 [local_ip]
      s=-
      c=IN IP4 [local_ip]
      t=0 0
      m=audio 9 RTP/AVP 0

      --cut--
    ]]>
  </send>

  <recv request="ACK">
    <action>
      <ereg search_in="msg" check_it="true" assign_to="seen" regexp="^ACK sip:psap@127\.0\.0\.1:[0-9]+ SIP/2\.0"/>
      <ereg search_in="hdr" header="Route:" check_it="true" assign_to="seen" regexp="&lt;sip:127\.0\.0\.1:[0-9]+;lr>, &lt;sip:orig@ecscf\.other\.com;lr>$"/>
      <ereg search_in="hdr" header="To:" check_it="true" assign_to="seen" regexp=";tag=sipp$"/>
      <ereg search_in="hdr" header="CSeq:" check_it="true" assign_to="seen" regexp="^ *1 ACK$"/>
    </action>
  </recv>

  <!-- A.2.20 -->
  <send retrans="500">
    <![CDATA[
      INFO [$target] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      Via: SIP/2.0/[transport] psap.3gpp.org;branch=z9hG4bKinfo
      Max-Forwards: 69
      From: <urn:service:sos.ecall.automatic>;tag=sipp
      To: [$vehicle]
      Call-ID: [call_id]
      CSeq: 4711 INFO
      Call-Info: <cid:ask@psap.example>;purpose=EmergencyCallData.Control
      Info-Package: EmergencyCallData.eCall.MSD
      Content-Type: multipart/mixed;boundary=cut
      Content-Disposition: Info-Package
      Content-Length: [len]

      --cut
      Content-Type: application/EmergencyCallData.Control+xml
      Content-ID: <ask@psap.example>
      Content-Disposition: by-reference

      <EmergencyCallData.Control xmlns="urn:ietf:params:xml:ns:EmergencyCallData:control">
      <request datatype="eCall.MSD" action="send-data"/>
      </EmergencyCallData.Control>
      --cut--
    ]]>
  </send>

  <recv response="200">
    <action>
      <ereg search_in="hdr" header="CSeq:" check_it="true" assign_to="seen" regexp="^ *4711 INFO$"/>
      <ereg search_in="msg" check_it="true" assign_to="seen" regexp="psap\.3gpp\.org;branch=z9hG4bKinfo"/>
      <ereg search_in="hdr" header="P-Access-Network-Info:" check_it="true" assign_to="seen" regexp="3GPP-"/>
    </action>
  </recv>

  <!-- A.2.19 under A2, with either the MSD or a refusal that refers to the request above. -->
  <recv request="INFO">
    <action>
      <ereg search_in="msg" check_it="true" assign_to="seen" regexp="^INFO sip:psap@127\.0\.0\.1:[0-9]+ SIP/2\.0"/>
      <ereg search_in="hdr" header="To:" check_it="true" assign_to="seen" regexp="&lt;urn:service:sos\.ecall\.automatic>;tag=sipp$"/>
      <ereg search_in="hdr" header="CSeq:" check_it="true" assign_to="seen" regexp="^ *2 INFO$"/>
      <ereg search_in="hdr" header="Info-Package:" check_it="true" assign_to="seen" regexp="EmergencyCallData\.eCall\.MSD$"/>
      <ereg search_in="hdr" header="Content-Disposition:" check_it="true" assign_to="seen" regexp="Info-Package$"/>
      <ereg search_in="msg" check_it="true" assign_to="seen" regexp="Call-Info: &lt;cid:([^>]+)>.*Content-ID: &lt;\1>"/>
      <ereg search_in="body" check_it="true" assign_to="seen" regexp="application/EmergencyCallData\.eCall\.MSD|ref=.ask@psap\.example.*success=.false"/>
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
      Content-Length: 0

    ]]>
  </send>

  <send retrans="500">
    <![CDATA[
      BYE [$target] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      Max-Forwards: 69
      From: <urn:service:sos.ecall.automatic>;tag=sipp
      To: [$vehicle]
      Call-ID: [call_id]
      CSeq: 4712 BYE
      Content-Length: 0

    ]]>
  </send>

  <recv response="200">
    <action>
      <ereg search_in="hdr" header="CSeq:" check_it="true" assign_to="seen" regexp="^ *4712 BYE$"/>
    </action>
  </recv>
</scenario>
