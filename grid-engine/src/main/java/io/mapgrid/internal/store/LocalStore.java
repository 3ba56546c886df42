package io.mapgrid.internal.store;

import io.mapgrid.Grid;
import io.mapgrid.GridConfigurationException;
import io.mapgrid.GridException;
import io.mapgrid.MapStoreException;
import io.mapgrid.config.MapStoreConfig;
import io.mapgrid.internal.call.Observers;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.codec.CompressedValues;
import io.mapgrid.internal.codec.Text;
import io.mapgrid.internal.codec.UnreadableException;
import io.mapgrid.internal.codec.WholeDecoding;
import io.mapgrid.internal.partition.Futures;
import io.mapgrid.spi.PartialLoad;
import io.mapgrid.store.EntryLoader;
import io.mapgrid.store.EntryLoader.MetadataAwareValue;
import io.mapgrid.store.MapLoader;
import io.mapgrid.store.MapLoaderLifecycleSupport;
import io.mapgrid.store.MapStore;
import io.mapgrid.store.PostProcessingMapStore;
import io.mapgrid.store.ValidatingStore;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The store that this member's own settings give a map. It is made when first needed, as it may be a late bean. */
public final class LocalStore implements StoreCalls {

    private static final Logger log = LoggerFactory.getLogger(LocalStore.class);

    /** By how much decompression may enlarge the rows of one call, which are all on the heap at once. */
    private static final long MOST_DECOMPRESSED = 32 << 20;

    private final String map;
    private final MapStoreConfig config;
    private final Codec codec;
    private final Grid grid;
    private final ReentrantLock opening = new ReentrantLock();
    private final StoreCallMeter meter;
    private volatile @Nullable MapLoader<Object, Object> loader;

    /** Whether {@link #loader} has been closed with its map, or is about to be. Written under {@link #opening}. */
    private volatile boolean retired;

    LocalStore(String map, MapStoreConfig config, Codec codec, Grid grid, Duration callTimeout, Observers observers) {
        this.meter = new StoreCallMeter(map, callTimeout, observers);
        this.map = map;
        this.config = config;
        this.codec = codec;
        this.grid = grid;
    }

    @Override
    public Traits traits() {
        MapLoader<Object, Object> opened = open();
        return new Traits(opened instanceof MapStore, opened instanceof EntryLoader, opened instanceof ValidatingStore);
    }

    public boolean isOpeningOnThisThread() {
        return opening.isHeldByCurrentThread();
    }

    /** Makes and initialises the user's store, unless that is done. Blocks; a failure may be tried again. */
    @SuppressWarnings("unchecked") // The map's types are the user's word.
    public MapLoader<Object, Object> open() {
        MapLoader<Object, Object> opened = loader;
        if (opened != null && !retired) {
            return opened;
        }
        if (isOpeningOnThisThread()) {
            throw new GridException("The store of map '" + map + "' cannot use that map while it is being made");
        }
        opening.lock();
        try {
            opened = loader;
            if (opened == null || retired) {
                opened = (MapLoader<Object, Object>) config.factory().newMapStore(map, config.properties());
                if (opened == null) {
                    throw new GridConfigurationException(
                            "grid.maps." + map + ".map-store", "the factory returned no store");
                }
                if (opened instanceof MapLoaderLifecycleSupport lifecycle) {
                    lifecycle.init(grid, config.properties(), map);
                }
                loader = opened;
                retired = false;
            }
            return opened;
        } finally {
            opening.unlock();
        }
    }

    @Override
    public @Nullable Row load(Bytes key) {
        Object decoded = WholeDecoding.key(codec, key);
        Object found = meter.load("load", 1, () -> open().load(decoded));
        return found == null ? null : toRow(key, found);
    }

    @Override
    public Map<Bytes, Row> loadAll(List<Bytes> keys) {
        List<Object> decoded = new ArrayList<>(keys.size());
        keys.forEach(key -> decoded.add(WholeDecoding.key(codec, key)));
        Map<Object, Object> found = meter.load("loadAll", keys.size(), () -> open().loadAll(decoded));
        Map<Bytes, Row> rows = new HashMap<>();
        if (found != null) {
            found.forEach((key, value) -> {
                if (value != null) {
                    Bytes encoded = codec.encodeKey(key);
                    rows.put(encoded, toRow(encoded, value));
                }
            });
        }
        if (found instanceof PartialLoad<?> partial) {
            partial.failedKeys().stream()
                    .map(codec::encodeKey)
                    .forEach(key -> rows.put(key, new Row(key, null, Row.NEVER)));
        }
        return rows;
    }

    /** Streams the store's keys while the action says yes, and closes what they came from. False if the store does not name its keys. */
    public boolean forEachKey(Predicate<Bytes> action) {
        Iterable<Object> keys = meter.load("loadAllKeys", 0, () -> open().loadAllKeys());
        if (keys == null) {
            return false;
        }
        try (AutoCloseable source = keys instanceof AutoCloseable closeable ? closeable : null;
                StoreCallMeter.Running reading = meter.enter()) {
            Iterator<Object> iterator = keys.iterator();
            try (AutoCloseable cursor =
                    iterator instanceof AutoCloseable closeable && closeable != source ? closeable : null) {
                while (iterator.hasNext()) {
                    Object key = Objects.requireNonNull(iterator.next(), "loadAllKeys gave a null key");
                    reading.leave();
                    boolean more = action.test(codec.encodeKey(key));
                    reading.reenter();
                    if (!more) {
                        break;
                    }
                }
            }
        } catch (Exception e) {
            throw Futures.rethrow(e);
        }
        return true;
    }

    @Override
    public @Nullable Bytes write(Row row, boolean whole) {
        Object key = WholeDecoding.key(codec, row.key());
        if (row.value() == null) {
            meter.write("delete", 1, () -> writer().delete(key));
            return null;
        }
        Object value = toStored(row, row.value(), whole);
        if (!whole && hasAlready(key, value)) {
            return row.value();
        }
        meter.write("store", 1, () -> writer().store(key, value));
        return loader instanceof PostProcessingMapStore
                ? toRow(row.key(), value).value()
                : row.value();
    }

    /**
     * A write may be a repeat of one that a member with more fields has made. If the row is right in all that this member
     * can read, writing it again could only take those fields away.
     */
    private boolean hasAlready(Object key, Object value) {
        Object stored = meter.load("load", 0, () -> open().load(key));
        return stored != null
                && (stored.equals(value) || toRow(Bytes.EMPTY, stored).equals(toRow(Bytes.EMPTY, value)));
    }

    @Override
    public void validate(Row row) {
        validate(
                WholeDecoding.key(codec, row.key()),
                WholeDecoding.value(codec, Objects.requireNonNull(row.value()), false));
    }

    /** Whether {@link #validate(Object, Object)} has something to check, and would not wait for the store to be made. */
    boolean validatesAtOnce() {
        return !retired && loader instanceof ValidatingStore;
    }

    @SuppressWarnings("unchecked") // The map's types are the user's word.
    void validate(Object key, Object value) {
        if (open() instanceof ValidatingStore<?, ?> store) {
            try {
                ((ValidatingStore<Object, Object>) store).validate(key, value);
            } catch (RuntimeException e) {
                throw new MapStoreException(
                        "Refused a write to map '" + Text.printable(map) + "', since its store cannot hold it: "
                                + (e instanceof IllegalArgumentException ? e.getMessage() : e.toString()),
                        e);
            }
        }
    }

    /** Stores those that it can read before it throws {@link UnreadableException} for the rest. */
    @Override
    public void writeAll(List<Row> rows, boolean whole, Consumer<Row> done) {
        List<Row> readable = new ArrayList<>(rows.size());
        List<Object> keys = new ArrayList<>(rows.size());
        Map<Object, Object> argument = new LinkedHashMap<>(rows.size() * 4 / 3 + 1);
        UnreadableException unreadable = null;
        long decompressed = 0;
        for (Row row : rows) {
            if (decompressed >= MOST_DECOMPRESSED) {
                writeAll(readable, keys, argument, done);
                readable.clear();
                keys.clear();
                argument = new LinkedHashMap<>();
                decompressed = 0;
            }
            try {
                Object key = WholeDecoding.key(codec, row.key());
                argument.put(key, row.value() == null ? key : toStored(row, row.value(), whole));
                keys.add(key);
                readable.add(row);
                decompressed += row.value() == null ? 0 : CompressedValues.savedBytes(row.value());
            } catch (UnreadableException e) {
                unreadable = e;
            }
        }
        if (!readable.isEmpty()) {
            writeAll(readable, keys, argument, done);
        }
        if (unreadable != null) {
            throw unreadable;
        }
    }

    private void writeAll(List<Row> rows, List<Object> keys, Map<Object, Object> argument, Consumer<Row> done) {
        try {
            if (rows.get(0).value() == null) {
                meter.write("deleteAll", rows.size(), () -> writer().deleteAll(argument.keySet()));
            } else {
                meter.write("storeAll", rows.size(), () -> writer().storeAll(argument));
            }
            argument.clear();
        } finally {
            for (int i = 0; i < rows.size(); i++) {
                if (argument.isEmpty() || !argument.containsKey(keys.get(i))) {
                    done.accept(rows.get(i));
                }
            }
        }
    }

    StoreCallMeter meter() {
        return meter;
    }

    boolean needsClosing() {
        return !retired && loader instanceof MapLoaderLifecycleSupport;
    }

    @SuppressWarnings("ReferenceEquality")
    boolean sharesItsObjectWith(LocalStore other) {
        return other != this && other.needsClosing() && other.loader == loader;
    }

    /** Closes the store such that the next call makes it anew. False if a call is running, and it must be tried again. */
    boolean retire() {
        if (!opening.tryLock()) {
            return false;
        }
        try {
            if (!needsClosing()) {
                return true;
            }
            // A call enters the meter before it reads this, so either it is seen here or it waits for the lock.
            retired = true;
            if (meter.hasRunningCalls()) {
                retired = false;
                return false;
            }
            destroyLoader();
            return true;
        } finally {
            opening.unlock();
        }
    }

    public void close() {
        if (!retired) {
            destroyLoader();
        }
    }

    private void destroyLoader() {
        if (loader instanceof MapLoaderLifecycleSupport lifecycle) {
            try {
                lifecycle.destroy();
            } catch (RuntimeException e) {
                log.warn("The store of map '{}' failed to close", Text.printable(map), e);
            }
        }
    }

    private MapStore<Object, Object> writer() {
        if (open() instanceof MapStore<Object, Object> store) {
            return store;
        }
        throw new GridException(
                "The store of map '" + map + "' only loads on this member, but another member's writes");
    }

    private Row toRow(Bytes key, Object stored) {
        return loader instanceof EntryLoader && stored instanceof MetadataAwareValue<?> value
                ? new Row(key, codec.encodeValue(value.getValue()), value.getExpirationTime())
                : new Row(key, codec.encodeValue(stored), Row.NEVER);
    }

    private Object toStored(Row row, Bytes value, boolean whole) {
        Object decoded = WholeDecoding.value(codec, value, whole);
        return open() instanceof EntryLoader ? new MetadataAwareValue<>(decoded, row.expiresAt()) : decoded;
    }
}
