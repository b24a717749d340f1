<?xml version="1.0" encoding="UTF-8"?>
<!-- A UE that registers with AKA. It has one port for all, and follows the network to its protected one. -->
<scenario name="UE with AKA">
  <send retrans="500">
    <![CDATA[
      REGISTER sip:ims.example SIP/2.0
      Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch];rport
      Max-Forwards: 70
      From: <sip:alice@ims.example>;tag=[pid]
      To: <sip:alice@ims.example>
      Call-ID: [call_id]
      CSeq: 1 REGISTER
      Contact: <sip:[local_ip]:[local_port]>;+sip.instance="<urn:gsma:imei:35209900-176148-0>";expires=600000
      Supported: path
      Require: sec-agree
      Proxy-Require: sec-agree
      Security-Client: ipsec-3gpp;alg=hmac-sha-1-96;spi-c=1111;spi-s=2222;port-c=[local_port];port-s=[local_port]
      Authorization: Digest username="alice@ims.example",realm="ims.example",uri="sip:ims.example",nonce="",response=""
      Content-Length: 0
    ]]>
  </send>

  <recv response="401" auth="true">
    <action>
      <ereg regexp="ipsec-3gpp.*" search_in="hdr" header="Security-Server:" check_it="true" assign_to="server"/>
      <ereg regexp="port-s=([0-9]+)" search_in="hdr" header="Security-Server:" check_it="true" assign_to="whole,port"/>
      <setdest host="127.0.0.1" port="[$port]" protocol="udp"/>
    </action>
  </recv>
  <Reference variables="whole"/>

  <send retrans="500">
    <![CDATA[
      REGISTER sip:ims.example SIP/2.0
      Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
      Max-Forwards: 70
      From: <sip:alice@ims.example>;tag=[pid]
      To: <sip:alice@ims.example>
      Call-ID: [call_id]
      CSeq: 2 REGISTER
      Contact: <sip:[local_ip]:[local_port]>;+sip.instance="<urn:gsma:imei:35209900-176148-0>";expires=600000
      Supported: path
      Require: sec-agree
      Proxy-Require: sec-agree
      Security-Client: ipsec-3gpp;alg=hmac-sha-1-96;spi-c=1111;spi-s=2222;port-c=[local_port];port-s=[local_port]
      Security-Verify: [$server]
      P-Access-Network-Info: 3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=0010100010019B01
      [authentication username=alice@ims.example aka_K=0x546865537562736372696265724b6579 aka_OP=0x5468654f70657261746f7273436f6465 aka_AMF=0x8000]
      Content-Length: 0
    ]]>
  </send>

  <recv response="200">
    <action>
      <ereg regexp="sip:alice@ims.example" search_in="hdr" header="P-Associated-URI:" check_it="true" assign_to="whole"/>
    </action>
  </recv>
</scenario>
