<configuration>
  <appender name="errors" class="ch.qos.logback.core.ConsoleAppender">
    <target>System.err</target>
    <encoder>
      <pattern>%d{HH:mm:ss.SSS} %-5level %logger{0} %msg%n</pattern>
    </encoder>
  </appender>
  <logger name="com.hazelcast" level="ERROR"/>
  <!-- These log a stack trace for what they also throw. -->
  <logger name="com.hazelcast.internal.locksupport" level="OFF"/>
  <logger name="com.hazelcast.map.impl" level="OFF"/>
  <logger name="org.jgroups" level="ERROR"/>
  <root level="WARN">
    <appender-ref ref="errors"/>
  </root>
</configuration>
