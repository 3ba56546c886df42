package io.mapgrid.internal.definition;

import io.mapgrid.config.InitialMode;
import io.mapgrid.config.MapStoreConfig;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.names.WrappingFactory;
import io.mapgrid.store.EntryLoader;
import io.mapgrid.store.IdentifiedStore;
import io.mapgrid.store.MapLoader;
import io.mapgrid.store.MapStore;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;

/**
 * A map's {@code map-store.*} settings as members exchange them.
 *
 * @param id equal on the members that have the same store; see {@link IdentifiedStore}
 * @param name what to call the store in a log line
 * @param valueFields stands for the member's version of the values' class; empty if that class is not known
 * @param writeDelay in milliseconds; 0 writes through
 */
public record StoreDefinition(
        long id,
        String name,
        Set<Integer> valueFields,
        InitialMode initialMode,
        long writeDelay,
        int writeBatchSize,
        boolean writeCoalescing,
        int initialMinimumClusterSize,
        int loadBatchSize) {

    static StoreDefinition of(MapStoreConfig config) {
        Object source = config.factory() instanceof WrappingFactory wrapper ? wrapper.source() : config.factory();
        Class<?> type = source instanceof Class<?> named ? named : source.getClass();
        String name = source instanceof IdentifiedStore identified ? identified.storeId() : UserClasses.nameOf(type);
        Map<Object, Object> properties =
                source instanceof IdentifiedStore ? Map.of() : new TreeMap<>(config.properties());
        // A class that gains an interface is another store, as what an owner does depends on the kind.
        String kind = MapLoader.class.isAssignableFrom(type)
                ? (MapStore.class.isAssignableFrom(type) ? "" : " loader")
                        + (EntryLoader.class.isAssignableFrom(type) ? " expiry" : "")
                : "";
        long id = UUID.nameUUIDFromBytes((name + kind + properties).getBytes(StandardCharsets.UTF_8))
                .getLeastSignificantBits();
        long delay = config.writeDelay().isZero()
                ? 0
                : Math.max(1, config.writeDelay().toMillis());
        return new StoreDefinition(
                id,
                // The properties may hold a password, so only a few digits of their hash are shown.
                properties.isEmpty() ? name : name + " #" + HexFormat.of().toHexDigits((short) id),
                valueFields(source, type),
                config.initialMode(),
                delay,
                config.writeBatchSize(),
                config.writeCoalescing(),
                config.initialMinimumClusterSize(),
                config.loadBatchSize());
    }

    private static Set<Integer> valueFields(Object source, Class<?> type) {
        try {
            Class<?> told = source instanceof IdentifiedStore identified ? identified.valueType() : null;
            return UserClasses.fieldsOf(told != null ? told : UserClasses.valueTypeOf(type));
        } catch (LinkageError | TypeNotPresentException optionalClassIsMissing) {
            return Set.of();
        }
    }

    /** Whether the other member's values have every field that these have, and more. */
    boolean isNarrowerThan(StoreDefinition other) {
        return !valueFields.isEmpty()
                && other.valueFields.size() > valueFields.size()
                && other.valueFields.containsAll(valueFields);
    }

    void writeTo(Out out) {
        out.writeLong(id).writeString(name).writeList(new TreeSet<>(valueFields), (field, to) -> to.writeInt(field));
        out.writeEnum(initialMode)
                .writeLong(writeDelay)
                .writeInt(writeBatchSize)
                .writeBoolean(writeCoalescing);
        out.writeInt(initialMinimumClusterSize).writeInt(loadBatchSize);
    }

    static StoreDefinition read(In in) {
        return new StoreDefinition(
                in.readLong(),
                in.readString(),
                Set.copyOf(in.readList(In::readInt)),
                in.readEnum(InitialMode.values()),
                in.readLong(),
                in.readInt(),
                in.readBoolean(),
                in.readInt(),
                in.readInt());
    }
}
