<?xml version="1.0" encoding="UTF-8"?>
<adapter-config>
  <transports>
    <transport name="files" library="FileTransport">
      <property name="input" value="levels.csv"/>
      <property name="output" value="alerts.csv"/>
    </transport>
  </transports>

  <codecs>
    <codec name="csv" className="com.apama.iaf.codec.csv.JCSVCodec">
      <property name="header" value="true"/>
    </codec>
  </codecs>

  <mapping>
    <event name="Level" package="plant" direction="downstream">
      <id-rules>
        <downstream><id fields="Tank, Depth" test="exists"/></downstream>
      </id-rules>
      <mapping-rules>
        <map apama="tank" transport="Tank" type="string"/>
        <map apama="metres" transport="Depth" type="float"/>
        <map apama="note" transport="Note" type="string" default=""/>
      </mapping-rules>
    </event>

    <event name="Alert" package="plant" direction="upstream" encoder="csv">
      <mapping-rules>
        <map apama="tank" transport="Tank" type="string"/>
        <map apama="metres" transport="Depth" type="float"/>
        <map apama="reason" transport="Reason" type="string"/>
      </mapping-rules>
    </event>
  </mapping>

  <apama>
    <sinks><sink host="localhost" port="15903"/></sinks>
    <sources><source host="localhost" port="15903" channels="alerts"/></sources>
  </apama>
</adapter-config>
