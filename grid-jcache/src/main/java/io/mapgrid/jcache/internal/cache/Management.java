package io.mapgrid.jcache.internal.cache;

import java.lang.management.ManagementFactory;
import java.net.URI;
import java.util.HashMap;
import java.util.Map;
import javax.cache.CacheException;
import javax.cache.configuration.CompleteConfiguration;
import javax.cache.management.CacheMXBean;
import javax.management.InstanceAlreadyExistsException;
import javax.management.JMException;
import javax.management.ObjectName;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One cache's two beans on the platform's MBean server. This is the one that shows the configuration. */
final class Management implements CacheMXBean, AutoCloseable {

    private static final Logger log = LoggerFactory.getLogger(Management.class);

    private final URI manager;
    private final String cache;
    private final CompleteConfiguration<?, ?> configuration;
    private final Statistics statistics;
    private final Map<String, ObjectName> registered = new HashMap<>();
    private volatile boolean enabled;

    Management(URI manager, String cache, CompleteConfiguration<?, ?> configuration, Statistics statistics) {
        this.manager = manager;
        this.cache = cache;
        this.configuration = configuration;
        this.statistics = statistics;
    }

    synchronized void enableManagement(boolean on) {
        enabled = on;
        publish("CacheConfiguration", on ? this : null);
    }

    synchronized void enableStatistics(boolean on) {
        statistics.setEnabled(on);
        publish("CacheStatistics", on ? statistics : null);
    }

    /** @param bean null to withdraw it */
    private void publish(String type, @Nullable Object bean) {
        try {
            if (bean == null && registered.containsKey(type)) {
                ManagementFactory.getPlatformMBeanServer().unregisterMBean(registered.remove(type));
            } else if (bean != null && !registered.containsKey(type)) {
                ObjectName name = new ObjectName("javax.cache:type=" + type + ",CacheManager="
                        + safe(manager.toString()) + ",Cache=" + safe(cache));
                ManagementFactory.getPlatformMBeanServer().registerMBean(bean, name);
                registered.put(type, name);
            }
        } catch (InstanceAlreadyExistsException e) {
            log.warn(
                    "Another cache manager in this JVM has the MBean {}. Give each manager its own URI",
                    e.getMessage());
        } catch (JMException e) {
            throw new CacheException("Cannot change the " + type + " MBean of cache '" + cache + "'", e);
        }
    }

    private static String safe(String text) {
        return text.replaceAll("[:=,\\n*?\"]", ".");
    }

    @Override
    public void close() {
        enableManagement(false);
        enableStatistics(false);
    }

    @Override
    public String getKeyType() {
        return configuration.getKeyType().getName();
    }

    @Override
    public String getValueType() {
        return configuration.getValueType().getName();
    }

    @Override
    public boolean isReadThrough() {
        return configuration.isReadThrough();
    }

    @Override
    public boolean isWriteThrough() {
        return configuration.isWriteThrough();
    }

    @Override
    public boolean isStoreByValue() {
        return true;
    }

    @Override
    public boolean isStatisticsEnabled() {
        return statistics.isEnabled();
    }

    @Override
    public boolean isManagementEnabled() {
        return enabled;
    }
}
