package io.mapgrid.internal.definition;

import io.mapgrid.config.GridConfig;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.names.NamePattern;
import io.mapgrid.internal.names.ReservedMaps;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * All that one member's configuration says of maps.
 *
 * @param named by name or pattern, the most specific first
 * @param others for the maps that it does not name
 * @param hasDefault whether it configures {@code default}, or else leaves those to the built-in settings
 */
public record Declaration(
        Map<String, MapDefinition> named,
        MapDefinition others,
        boolean hasDefault,
        MapDefinition reserved,
        boolean hasDirectory,
        boolean holdsData) {

    private static final String DEFAULT = "default";

    public static Declaration of(GridConfig config) {
        Map<String, MapDefinition> named = new LinkedHashMap<>();
        config.declaredMaps().stream()
                .filter(name -> !name.equals(DEFAULT))
                .sorted(NamePattern.MOST_SPECIFIC_FIRST)
                .forEach(name -> named.put(name, MapDefinition.of(config.map(name))));
        // Only a pattern that matches every name matches the empty one, and then the default applies to no map.
        return new Declaration(
                named,
                MapDefinition.of(config.map("")),
                config.declaredMaps().contains(DEFAULT),
                MapDefinition.of(config.map(ReservedMaps.PREFIX)),
                config.persistence().directory() != null && config.cluster().holdsData(),
                config.cluster().holdsData());
    }

    boolean names(String map) {
        return find(map) != null;
    }

    /** Whether the member would hold data in memory alone. */
    boolean lacksDirectory() {
        return holdsData && !hasDirectory;
    }

    /** Each name and pattern, and the empty name for all other maps. */
    public Stream<String> subjects() {
        return Stream.concat(Stream.of(""), named.keySet().stream());
    }

    public MapDefinition definitionOf(String map) {
        return map.startsWith(ReservedMaps.PREFIX) ? reserved : Objects.requireNonNullElse(find(map), others);
    }

    private @Nullable MapDefinition find(String map) {
        MapDefinition exact = named.get(map);
        if (exact != null) {
            return exact;
        }
        for (Map.Entry<String, MapDefinition> entry : named.entrySet()) {
            if (NamePattern.isPattern(entry.getKey()) && NamePattern.matches(entry.getKey(), map)) {
                return entry.getValue();
            }
        }
        return null;
    }

    Stream<MapDefinition> all() {
        return Stream.concat(Stream.of(others, reserved), named.values().stream());
    }

    void writeTo(Out out) {
        int section = out.beginSection();
        out.writeList(named.entrySet(), (entry, to) -> entry.getValue().writeTo(to.writeString(entry.getKey())));
        others.writeTo(out);
        reserved.writeTo(out.writeBoolean(hasDefault));
        out.writeBoolean(hasDirectory).writeBoolean(holdsData);
        out.endSection(section);
    }

    static Declaration read(In from) {
        In in = from.readSection();
        Map<String, MapDefinition> named = new LinkedHashMap<>();
        in.readList(item -> Map.entry(item.readString(), MapDefinition.read(item)))
                .forEach(entry -> named.put(entry.getKey(), entry.getValue()));
        return new Declaration(
                named,
                MapDefinition.read(in),
                in.readBoolean(),
                MapDefinition.read(in),
                in.hasMore() && in.readBoolean(),
                !in.hasMore() || in.readBoolean());
    }
}
