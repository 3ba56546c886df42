package io.mapgrid.spring.internal.hazelcast;

import java.util.List;
import org.springframework.boot.context.config.ConfigDataLocation;
import org.springframework.boot.context.config.ConfigDataLocationResolver;
import org.springframework.boot.context.config.ConfigDataLocationResolverContext;
import org.springframework.core.io.ResourceLoader;

/** Claims the locations that start with {@code hazelcast:}. */
final class HazelcastLocationResolver implements ConfigDataLocationResolver<HazelcastResource> {

    private static final String PREFIX = "hazelcast:";

    private final ResourceLoader resourceLoader;

    HazelcastLocationResolver(ResourceLoader resourceLoader) {
        this.resourceLoader = resourceLoader;
    }

    @Override
    public boolean isResolvable(ConfigDataLocationResolverContext context, ConfigDataLocation location) {
        return location.hasPrefix(PREFIX);
    }

    @Override
    public List<HazelcastResource> resolve(ConfigDataLocationResolverContext context, ConfigDataLocation location) {
        FileLocator locations = new FileLocator(resourceLoader);
        return List.of(new HazelcastResource(
                locations.find(location.getNonPrefixedValue(PREFIX).strip(), null),
                location.isOptional(),
                locations,
                new Variables(context.getBinder())));
    }
}
