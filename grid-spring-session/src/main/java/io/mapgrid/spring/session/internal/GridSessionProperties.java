package io.mapgrid.spring.session.internal;

import io.mapgrid.GridConfigurationException;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.session.FlushMode;
import org.springframework.session.SaveMode;

/**
 * The properties that this store adds to Spring Boot's own.
 *
 * @param mapName Name of the map that holds the sessions, in lower-case letters, digits and dashes.
 * @param flushMode When changes are written: at the end of the request, or at once. Servlet applications only.
 * @param saveMode Which attributes a save looks at: those that the request set, also those that it read, or all.
 */
@ConfigurationProperties(prefix = "spring.session.grid", ignoreUnknownFields = false)
public record GridSessionProperties(
        @DefaultValue("spring-sessions") String mapName,
        @DefaultValue("on-save") FlushMode flushMode,
        @DefaultValue("on-set-attribute") SaveMode saveMode) {

    /** Such a name is no pattern, and has one spelling in the properties under {@code grid.maps}. */
    public GridSessionProperties {
        if (!mapName.matches("[a-z0-9][a-z0-9-]*") || mapName.equals("default")) {
            throw new GridConfigurationException(
                    "spring.session.grid.map-name",
                    "spring.session.grid.map-name is '" + mapName
                            + "', but must have only lower-case letters, digits and dashes, and cannot be 'default'");
        }
    }
}
