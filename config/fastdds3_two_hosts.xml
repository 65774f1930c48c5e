<?xml version="1.0" encoding="UTF-8"?>
<!-- For a link that loses packets, on Kilted and later: see docs/two-hosts.md. -->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <transport_descriptors>
    <transport_descriptor>
      <transport_id>large_shared_memory</transport_id>
      <type>SHM</type>
      <segment_size>33554432</segment_size>
      <port_queue_capacity>8192</port_queue_capacity>
    </transport_descriptor>
    <transport_descriptor>
      <transport_id>udp</transport_id>
      <type>UDPv4</type>
      <!-- A frame arrives as one burst. Linux grants at most net.core.rmem_max and wmem_max. -->
      <receiveBufferSize>4194304</receiveBufferSize>
      <sendBufferSize>4194304</sendBufferSize>
      <!-- Otherwise every publisher hangs for seconds while the other host is out of reach. -->
      <non_blocking_send>true</non_blocking_send>
    </transport_descriptor>
  </transport_descriptors>
  <participant profile_name="two_hosts" is_default_profile="true">
    <rtps>
      <userTransports>
        <transport_id>large_shared_memory</transport_id>
        <transport_id>udp</transport_id>
      </userTransports>
      <useBuiltinTransports>false</useBuiltinTransports>
      <propertiesPolicy>
        <properties>
          <!-- Each datagram fits into one packet. Otherwise a lost packet costs one of 64 kB, whose
               other fragments fill the kernel's memory for 30 s. -->
          <property>
            <name>fastdds.max_message_size</name>
            <value>1400</value>
          </property>
          <!-- As in fastdds.xml. -->
          <property>
            <name>fastdds.type_propagation</name>
            <value>registration_only</value>
          </property>
        </properties>
      </propertiesPolicy>
    </rtps>
  </participant>
  <!-- By default, a lost packet may go unnoticed for 3 s, and all later messages wait for it. -->
  <data_writer profile_name="quick_repair" is_default_profile="true">
    <times>
      <heartbeat_period><sec>0</sec><nanosec>10000000</nanosec></heartbeat_period>
      <nack_response_delay><sec>0</sec><nanosec>0</nanosec></nack_response_delay>
    </times>
  </data_writer>
</profiles>
