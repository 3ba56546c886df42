package io.mapgrid.spring.internal.hazelcast;

import java.util.List;
import org.apache.commons.logging.Log;
import org.springframework.boot.context.config.ConfigData;
import org.springframework.boot.context.config.ConfigDataLoader;
import org.springframework.boot.context.config.ConfigDataLoaderContext;
import org.springframework.boot.context.config.ConfigDataResourceNotFoundException;
import org.springframework.boot.env.OriginTrackedMapPropertySource;
import org.springframework.boot.logging.DeferredLogFactory;

/** Hands Boot the properties of one Hazelcast file, and logs the one warning about what was left out. */
final class HazelcastConfigDataLoader implements ConfigDataLoader<HazelcastResource> {

    private final Log log;

    HazelcastConfigDataLoader(DeferredLogFactory logs) {
        this.log = logs.getLog(HazelcastConfigDataLoader.class);
    }

    @Override
    public ConfigData load(ConfigDataLoaderContext context, HazelcastResource resource) {
        ConfigDataResourceNotFoundException.throwIfDoesNotExist(resource, resource.file());
        TranslatedConfig translation = resource.translate();
        if (!translation.ignored().isEmpty()) {
            String item = System.lineSeparator() + "  - ";
            log.warn("These settings of the " + resource + " have no effect in MapGrid:" + item
                    + String.join(item, translation.ignored()));
        }
        return new ConfigData(
                List.of(new OriginTrackedMapPropertySource(resource.toString(), translation.properties(), true)));
    }
}
