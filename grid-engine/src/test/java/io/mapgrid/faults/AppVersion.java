package io.mapgrid.faults;

import io.mapgrid.config.GridConfig;
import io.mapgrid.config.InMemoryFormat;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.query.IndexConfig;
import io.mapgrid.query.IndexType;
import io.mapgrid.store.MapStore;
import io.mapgrid.testing.AppClasses;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * One of the two versions of the application that a campaign's members run. The second has other write delays, lifetimes,
 * formats and indexes, a stored map of its own, another store for a map, and a field more in a class.
 *
 * @param protectsAll whether it protects the maps that the first leaves open
 */
record AppVersion(boolean newer, int backups, boolean protectsAll) {

    static final int MINIMUM = 3;

    private static final AppClasses OLDER =
            AppClasses.compile("public record Order(int id) { public String toString() { return \"\" + id; } }");
    private static final AppClasses NEWER = AppClasses.compile(
            "public record Order(int id, String note) { public String toString() { return id + note; } }");

    private static final Map<ClassLoader, Codec> CODECS = new ConcurrentHashMap<>();

    static Codec codecFor(GridConfig config) {
        return CODECS.computeIfAbsent(config.classLoader(), unused -> new Codec(config));
    }

    Object order(int id) {
        return classes().make("Order", id, " with a note");
    }

    private AppClasses classes() {
        return newer ? NEWER : OLDER;
    }

    /** The backups are those of every map, as each version configures the default one. */
    void configure(GridConfig.Builder config, Function<String, MapStore<Integer, Long>> stores, OrderBook orders) {
        classes().accept(config);
        Workload.configure(config, backups, MINIMUM, stores);
        orders.tablesOf(this)
                .forEach((name, table) -> config.map(
                        name,
                        table.as(
                                Duration.ofMillis(orders.writesBehind(name, this) ? 60 : 0),
                                classes().type("Order"),
                                row -> order(Integer.parseInt(row.split(" ", -1)[0])))));
        if (newer) {
            config.map("behind", map -> map.mapStore(store -> store.writeDelay(Duration.ZERO)))
                    .map("through", map -> map.mapStore(store -> store.writeDelay(Duration.ofMillis(40))))
                    .map(
                            "default",
                            map -> map.timeToLive(Duration.ofHours(1))
                                    .inMemoryFormat(InMemoryFormat.OBJECT)
                                    .index(new IndexConfig(IndexType.HASH, "__key")));
        }
        if (protectsAll) {
            Stream.of("open-*", "open-ledger")
                    .forEach(name -> config.map(name, map -> map.splitBrain(rule -> rule.minimumClusterSize(MINIMUM))));
        }
    }

    @Override
    public String toString() {
        return newer ? "v2" : "v1";
    }
}
