<?xml version="1.0" encoding="UTF-8"?>
<!-- The parts of the File adapter's configuration that need no change. File.xml.dist shows how to include them. -->
<static>
	<codecs>
		<codec name="JNullCodec" className="com.apama.iaf.codec.nullcodec.JNullCodec">
			<property name="transportFieldName" value="transportName"/>
		</codec>
		<codec name="JCSVCodec" className="com.apama.iaf.codec.csv.JCSVCodec"/>
		<codec name="JFixedWidthCodec" className="com.apama.iaf.codec.fixedwidth.JFixedWidthCodec"/>
	</codecs>

	<!-- The transport finds the type of an event in the field "request", and names that of its answer in "reply". -->
	<mapping>
		<event name="FileLine" package="com.apama.file" direction="both" encoder="JNullCodec">
			<id-rules><downstream><id fields="reply" test="==" value="FileLine"/></downstream><upstream/></id-rules>
			<mapping-rules>
				<map transport="request" default="FileLine"/>
				<map apama="transportName" transport="transportName" type="string"/>
				<map apama="requestId" transport="requestId" type="integer"/>
				<map apama="sessionId" transport="sessionId" type="integer"/>
				<map apama="data" transport="data" type="reference" referenceType="sequence&lt;string&gt;"/>
			</mapping-rules>
		</event>
		<event name="OpenFileForReading" package="com.apama.file" direction="upstream" encoder="JNullCodec">
			<id-rules><upstream/></id-rules>
			<mapping-rules>
				<map transport="request" default="OpenFileForReading"/>
				<map apama="transportName" transport="transportName" type="string"/>
				<map apama="requestId" transport="requestId" type="integer"/>
				<map apama="codec" transport="codec" type="string"/>
				<map apama="filename" transport="filename" type="string"/>
				<map apama="linesInHeader" transport="linesInHeader" type="integer"/>
				<map apama="acceptedLinePattern" transport="acceptedLinePattern" type="string"/>
				<map apama="payload" transport="payload" type="reference" referenceType="dictionary&lt;string,string&gt;"/>
			</mapping-rules>
		</event>
		<event name="OpenFileForWriting" package="com.apama.file" direction="upstream" encoder="JNullCodec">
			<id-rules><upstream/></id-rules>
			<mapping-rules>
				<map transport="request" default="OpenFileForWriting"/>
				<map apama="transportName" transport="transportName" type="string"/>
				<map apama="requestId" transport="requestId" type="integer"/>
				<map apama="codec" transport="codec" type="string"/>
				<map apama="filename" transport="filename" type="string"/>
				<map apama="appendData" transport="appendData" type="boolean"/>
				<map apama="payload" transport="payload" type="reference" referenceType="dictionary&lt;string,string&gt;"/>
			</mapping-rules>
		</event>
		<event name="ReadLines" package="com.apama.file" direction="upstream" encoder="JNullCodec">
			<id-rules><upstream/></id-rules>
			<mapping-rules>
				<map transport="request" default="ReadLines"/>
				<map apama="transportName" transport="transportName" type="string"/>
				<map apama="requestId" transport="requestId" type="integer"/>
				<map apama="sessionId" transport="sessionId" type="integer"/>
				<map apama="numberOfLines" transport="numberOfLines" type="integer"/>
			</mapping-rules>
		</event>
		<event name="CloseFile" package="com.apama.file" direction="upstream" encoder="JNullCodec">
			<id-rules><upstream/></id-rules>
			<mapping-rules>
				<map transport="request" default="CloseFile"/>
				<map apama="transportName" transport="transportName" type="string"/>
				<map apama="requestId" transport="requestId" type="integer"/>
				<map apama="sessionId" transport="sessionId" type="integer"/>
			</mapping-rules>
		</event>
		<event name="LineWritten" package="com.apama.file" direction="downstream">
			<id-rules><downstream><id fields="reply" test="==" value="LineWritten"/></downstream></id-rules>
			<mapping-rules>
				<map apama="transportName" transport="transportName" type="string"/>
				<map apama="requestId" transport="requestId" type="integer"/>
				<map apama="sessionId" transport="sessionId" type="integer"/>
			</mapping-rules>
		</event>
		<event name="FileHandle" package="com.apama.file" direction="downstream">
			<id-rules><downstream><id fields="reply" test="==" value="FileHandle"/></downstream></id-rules>
			<mapping-rules>
				<map apama="transportName" transport="transportName" type="string"/>
				<map apama="requestId" transport="requestId" type="integer"/>
				<map apama="sessionId" transport="sessionId" type="integer"/>
			</mapping-rules>
		</event>
		<event name="FileClosed" package="com.apama.file" direction="downstream">
			<id-rules><downstream><id fields="reply" test="==" value="FileClosed"/></downstream></id-rules>
			<mapping-rules>
				<map apama="transportName" transport="transportName" type="string"/>
				<map apama="requestId" transport="requestId" type="integer"/>
				<map apama="sessionId" transport="sessionId" type="integer"/>
			</mapping-rules>
		</event>
		<event name="FileError" package="com.apama.file" direction="downstream">
			<id-rules><downstream><id fields="reply" test="==" value="FileError"/></downstream></id-rules>
			<mapping-rules>
				<map apama="transportName" transport="transportName" type="string"/>
				<map apama="requestId" transport="requestId" type="integer"/>
				<map apama="message" transport="message" type="string"/>
			</mapping-rules>
		</event>
		<event name="EndOfFile" package="com.apama.file" direction="downstream">
			<id-rules><downstream><id fields="reply" test="==" value="EndOfFile"/></downstream></id-rules>
			<mapping-rules>
				<map apama="transportName" transport="transportName" type="string"/>
				<map apama="sessionId" transport="sessionId" type="integer"/>
				<map apama="filename" transport="filename" type="string"/>
			</mapping-rules>
		</event>
		<event name="NewFileOpened" package="com.apama.file" direction="downstream">
			<id-rules><downstream><id fields="reply" test="==" value="NewFileOpened"/></downstream></id-rules>
			<mapping-rules>
				<map apama="transportName" transport="transportName" type="string"/>
				<map apama="sessionId" transport="sessionId" type="integer"/>
				<map apama="filename" transport="filename" type="string"/>
			</mapping-rules>
		</event>
	</mapping>
</static>
