# Connects channels to the subjects of NATS JetStream. The server is set in @INSTANCE_NAME@.properties.
includes:
  - ${APAMA_HOME}/connectivity/bundles/standard-codecs.yaml

connectivityPlugins:
  '@INSTANCE_NAME@Transport':
    class: JetStreamTransport

dynamicChainManagers:
  '@INSTANCE_NAME@Manager':
    transport: '@INSTANCE_NAME@Transport'
    managerConfig:
      servers: ${@INSTANCE_NAME@_servers}
      channelPrefix: ${@INSTANCE_NAME@_channelPrefix}
      consumerName: ${@INSTANCE_NAME@_consumerName}
      tlsCertificateAuthorityFile: ${@INSTANCE_NAME@_tlsCertificateAuthorityFile}
      authentication:
        username: ${@INSTANCE_NAME@_username}
        password: ${@INSTANCE_NAME@_password}
        token: ${@INSTANCE_NAME@_token}
        credentialsFile: ${@INSTANCE_NAME@_credentialsFile}
        certificateFile: ${@INSTANCE_NAME@_certificateFile}
        privateKeyFile: ${@INSTANCE_NAME@_privateKeyFile}
        certificatePassword: ${@INSTANCE_NAME@_certificatePassword}
      # Each subject must belong to a stream. These are created if they are missing.
      #streams:
      #  PLANT: { subjects: [sensors.>, alarms], maxAgeSecs: 86400 }

dynamicChains:
  # Each message is a JSON object with the fields of an event.
  '@INSTANCE_NAME@Chain':
    - apama.eventMap:
        # Without this, an event that is sent on a channel also reaches its monitors directly.
        suppressLoopback: true
        # A message does not say which event it is. Name the type here, or choose by subject below.
        #defaultEventType: plant.Reading
    #- classifierCodec:
    #    rules:
    #      - plant.Reading:
    #          - regex:metadata.jetstream.subject: sensors\..*
    - jsonCodec
    - stringCodec
    - '@INSTANCE_NAME@Transport'
