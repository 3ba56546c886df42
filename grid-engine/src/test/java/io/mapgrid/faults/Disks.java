package io.mapgrid.faults;

import io.mapgrid.config.GridConfig;
import io.mapgrid.testing.SimulatedDisk;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

/**
 * The disks of a campaign whose members have directories. Those of members that have crashed or stopped are put aside, and come
 * back with later members, however out of date they are by then.
 *
 * @param syncsEachWrite whether a power cut may take nothing
 * @param storedMapsPersist whether maps with a store keep their entries too, or only their pending writes
 */
record Disks(boolean syncsEachWrite, boolean storedMapsPersist, List<SimulatedDisk> aside, AtomicInteger made) {
    /** Small enough for logs to be compacted during a run. */
    private static final long CAPACITY = 24 << 20;

    Disks(Random random) {
        this(random.nextBoolean(), random.nextBoolean(), new CopyOnWriteArrayList<>(), new AtomicInteger());
    }

    SimulatedDisk next(Random random) {
        return !aside.isEmpty() && random.nextBoolean()
                ? aside.remove(random.nextInt(aside.size()))
                : new SimulatedDisk("disk-" + made.getAndIncrement(), CAPACITY);
    }

    /** After the version's own settings. */
    void configure(GridConfig.Builder config, AppVersion version, OrderBook orders) {
        config.persistence(disk -> disk.syncInterval(Duration.ofMillis(syncsEachWrite ? 0 : 50)));
        config.map("default", map -> map.persistent(true));
        if (!storedMapsPersist) {
            // What a map accepts while it moves from memory to disk is not promised to outlast all members.
            Duration delay = Duration.ofMillis(version.newer() ? 30 : 60);
            Stream.concat(Stream.of("behind"), orders.tablesOf(version).keySet().stream())
                    .forEach(name ->
                            config.map(name, map -> map.persistent(false).mapStore(store -> store.writeDelay(delay))));
            config.map("through", map -> map.persistent(false).mapStore(store -> store.writeDelay(Duration.ZERO)));
        }
    }

    @Override
    public String toString() {
        return "on disk" + (syncsEachWrite ? ", synced at each write" : "")
                + (storedMapsPersist ? ", stored maps persistent" : "");
    }
}
