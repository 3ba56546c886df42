package io.mapgrid.spring.session.internal;

import static java.util.Map.entry;

import io.mapgrid.GridConfigurationException;
import io.mapgrid.config.EvictionPolicy;
import io.mapgrid.config.GridConfig;
import io.mapgrid.config.MapConfig;
import io.mapgrid.config.MaxSizePolicy;
import io.mapgrid.spring.GridConfigCustomizer;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.context.properties.source.ConfigurationPropertyState;
import org.springframework.core.Ordered;
import org.springframework.core.env.Environment;

/**
 * Keeps the sessions' map from inheriting what {@code grid.maps.default} means for caches, and allows the types that Spring
 * MVC puts in a session. What the application sets under the map's own name stands, or is refused by {@link #check}.
 */
final class SessionMapSettings implements GridConfigCustomizer, Ordered {

    /** By property. */
    private static final Map<String, Consumer<MapConfig.Builder>> DEFAULTS = Map.ofEntries(
            entry("time-to-live", map -> map.timeToLive(Duration.ZERO)),
            entry("max-idle", map -> map.maxIdle(Duration.ZERO)),
            entry("refresh-after", map -> map.refreshAfter(Duration.ZERO)),
            entry("read-backup-data", map -> map.readBackupData(false)),
            entry("transaction-aware", map -> map.transactionAware(false)),
            entry("near-cache", map -> map.nearCache(cache -> cache.enabled(false))),
            entry("journal", map -> map.journal(journal -> journal.enabled(false))),
            entry("map-store", map -> map.mapStore(store -> store.enabled(false))),
            entry("indexes", map -> map.indexes(List.of())),
            entry(
                    "split-brain.merge-policy",
                    map -> map.splitBrain(split -> split.mergePolicy(new SessionMergePolicy()))),
            entry(
                    "eviction",
                    map -> map.eviction(eviction -> eviction.policy(EvictionPolicy.NONE)
                            .comparator(null)
                            .maxSizePolicy(MaxSizePolicy.PER_NODE)
                            .size(0))));

    /** Flash attributes, and the errors of a form that they carry over a redirect. */
    private static final List<String> SPRING_MVC_TYPES = List.of(
            "org.springframework.web.servlet.FlashMap",
            "org.springframework.context.support.DefaultMessageSourceResolvable",
            "org.springframework.validation.BeanPropertyBindingResult",
            "org.springframework.validation.DefaultBindingErrorProcessor$BindingFieldError",
            "org.springframework.validation.DefaultMessageCodesResolver",
            "org.springframework.validation.DirectFieldBindingResult",
            "org.springframework.validation.FieldError",
            "org.springframework.validation.ObjectError",
            "org.springframework.validation.beanvalidation.SpringValidatorAdapter$ResolvableAttribute",
            "org.springframework.validation.beanvalidation.SpringValidatorAdapter$ValidationFieldError",
            "org.springframework.validation.beanvalidation.SpringValidatorAdapter$ValidationObjectError");

    private final String mapName;
    private final Environment environment;

    SessionMapSettings(String mapName, Environment environment) {
        this.mapName = mapName;
        this.environment = environment;
    }

    /** Before the application's own customizers. */
    @Override
    public int getOrder() {
        return HIGHEST_PRECEDENCE;
    }

    @Override
    public void customize(GridConfig.Builder config) {
        DEFAULTS.forEach((property, setting) -> {
            if (!isSet(property)) {
                config.map(mapName, setting);
            }
        });
        config.serialization(types -> SPRING_MVC_TYPES.forEach(types::allowedPackage));
    }

    private boolean isSet(String property) {
        ConfigurationPropertyName name = ConfigurationPropertyName.of(key(mapName, property));
        for (ConfigurationPropertySource source : ConfigurationPropertySources.get(environment)) {
            if (source.getConfigurationProperty(name) != null
                    || source.containsDescendantOf(name) == ConfigurationPropertyState.PRESENT) {
                return true;
            }
        }
        return false;
    }

    /** Refuses the settings with which a request could see a stale session, or one could end without its timeout. */
    static void check(MapConfig map) {
        String stale = "a request could still find a session that has been invalidated";
        String timeout = "each session has its own timeout. Set spring.session.timeout in its place";
        refuse(map.nearCache() != null, map, "near-cache", stale);
        refuse(map.readBackupData(), map, "read-backup-data", stale);
        refuse(!map.timeToLive().isZero(), map, "time-to-live", timeout);
        refuse(!map.maxIdle().isZero(), map, "max-idle", timeout);
        refuse(map.transactionAware(), map, "transaction-aware", "a session is no part of a transaction");
        refuse(map.mapStore() != null, map, "map-store", "a store would keep sessions that have expired");
    }

    private static void refuse(boolean isSet, MapConfig map, String property, String reason) {
        if (isSet) {
            String key = key(map.name(), property);
            throw new GridConfigurationException(key, key + " cannot be used for the map of sessions: " + reason);
        }
    }

    private static String key(String map, String property) {
        return "grid.maps." + map + "." + property;
    }
}
