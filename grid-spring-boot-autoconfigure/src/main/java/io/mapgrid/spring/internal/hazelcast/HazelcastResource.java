package io.mapgrid.spring.internal.hazelcast;

import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.config.ConfigDataResource;
import org.springframework.core.io.Resource;

/** A Hazelcast file and what reading it takes. Equal when the file is, so that Boot imports each file once. */
final class HazelcastResource extends ConfigDataResource {

    private final Resource file;
    private final FileLocator locations;
    private final Variables variables;

    HazelcastResource(Resource file, boolean optional, FileLocator locations, Variables variables) {
        super(optional);
        this.file = file;
        this.locations = locations;
        this.variables = variables;
    }

    Resource file() {
        return file;
    }

    TranslatedConfig translate() {
        return TranslatedConfig.of(new ConfigFileReader(locations, variables).read(file), variables);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof HazelcastResource that && file.equals(that.file);
    }

    @Override
    public int hashCode() {
        return file.hashCode();
    }

    @Override
    public String toString() {
        return "Hazelcast configuration in " + file.getDescription();
    }
}
