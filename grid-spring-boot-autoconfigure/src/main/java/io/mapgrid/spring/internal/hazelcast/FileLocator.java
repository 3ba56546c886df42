package io.mapgrid.spring.internal.hazelcast;

import io.mapgrid.GridConfigurationException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.core.io.FileSystemResource;
import org.springframework.core.io.Resource;
import org.springframework.core.io.ResourceLoader;

/** Finds the file that a location names, on the class path or on this machine and nowhere else. */
final class FileLocator {

    static final String SETTING = "spring.config.import";

    /** Two letters at least, since one is a Windows drive. */
    private static final Pattern SCHEME = Pattern.compile("[A-Za-z][A-Za-z0-9+.-]+:.*");

    /** The JDK fetches a file URL that names a host over the network. */
    private static final Pattern LOCAL = Pattern.compile("classpath:.+|file:(?!//(?!/|localhost/)).+");

    private final ResourceLoader loader;

    FileLocator(ResourceLoader loader) {
        this.loader = loader;
    }

    /** Returns a resource that does not exist if there is no such file. */
    Resource find(String location, @Nullable Resource importer) {
        try {
            if (LOCAL.matcher(location).matches()) {
                Resource resource = loader.getResource(location);
                return location.startsWith("file:") ? new FileSystemResource(resource.getFile()) : resource;
            }
            if (location.isEmpty() || SCHEME.matcher(location).matches()) {
                throw new GridConfigurationException(
                        SETTING,
                        "'" + location + "'" + (importer == null ? "" : ", imported by " + importer + ",")
                                + " is not a local Hazelcast file. Write classpath:NAME or file:PATH.");
            }
            List<Resource> candidates = new ArrayList<>();
            candidates.add(new FileSystemResource(location));
            candidates.add(loader.getResource(ResourceLoader.CLASSPATH_URL_PREFIX + location));
            if (importer != null) {
                candidates.add(importer.createRelative(location));
            }
            return candidates.stream().filter(Resource::exists).findFirst().orElse(candidates.get(0));
        } catch (IOException e) {
            throw new GridConfigurationException(SETTING, "cannot find '" + location + "': " + e.getMessage(), e);
        }
    }
}
