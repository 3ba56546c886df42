package io.mapgrid.benchmarks.product;

import com.tangosol.io.pof.PofReader;
import com.tangosol.io.pof.PofSerializer;
import com.tangosol.io.pof.PofWriter;
import com.tangosol.net.AsyncNamedCache;
import com.tangosol.net.CacheFactory;
import com.tangosol.net.NamedCache;
import com.tangosol.net.PartitionedService;
import java.io.IOException;
import java.nio.file.Path;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Coherence CE, partitioned with one synchronous backup, and with POF for what it stores. A well-known address turns its
 * multicast off. Writes do not ask for the old value. It is set up through system properties, so a JVM can have only one.
 */
public final class CoherenceMember implements Product {

    private static final String LOOPBACK = "127.0.0.1";

    private final PartitionedService service;

    /** With {@code -bdb} or {@code -journal} in its name, it has active persistence in that kind of store. */
    CoherenceMember(String name, List<Integer> ports, Path directory) {
        if (ports.isEmpty()) {
            throw new IllegalArgumentException("Coherence is measured only as a cluster");
        }
        set("override", "coherence/cluster.xml");
        set("cacheconfig", "coherence/caches.xml");
        set("pof.config", "coherence/types.xml");
        set("mode", "prod");
        set("log.level", "1");
        set("shutdownhook", "none");

        // The members share the cluster's port, and each takes any free one for itself.
        set("cluster", "benchmark-" + ports.get(0));
        set("clusterport", ports.get(0).toString());
        set("wka", LOOPBACK);
        set("localhost", LOOPBACK);
        set("discovery.address", LOOPBACK);
        set("ttl", "0");
        set("management", "none");
        set("management.remote", "false");
        set("management.http", "none");
        set("metrics.http.enabled", "false");

        set("distributed.persistence.base.dir", directory.toString());
        if (Product.isPersistent(name)) {
            System.setProperty("benchmark.persistence.mode", "active");
            System.setProperty("benchmark.persistence.type", name.contains("-journal") ? "journal" : "bdb");
        }
        if (name.endsWith(NO_POOL)) {
            set("distributed.threads", "0");
        }
        service = (PartitionedService) CacheFactory.getCache("start").getCacheService();
    }

    private static void set(String property, String value) {
        System.setProperty("coherence." + property, value);
    }

    @Override
    public int members() {
        return service.getOwnershipEnabledMembers().size();
    }

    @Override
    public boolean isSafe() {
        IntSummaryStatistics owned = service.getOwnershipEnabledMembers().stream()
                .mapToInt(member -> service.getOwnedPartitions(member).cardinality())
                .summaryStatistics();
        return owned.getSum() == service.getPartitionCount()
                && owned.getMax() - owned.getMin() <= 2
                && (members() == 1
                        || IntStream.range(0, service.getPartitionCount())
                                .allMatch(partition -> service.getBackupOwner(partition, 1) != null));
    }

    @Override
    public void close() {
        CacheFactory.shutdown();
    }

    @Override
    public Entries map(String name) {
        NamedCache<Long, Object> map = CacheFactory.getCache(name);
        AsyncNamedCache<Long, Object> async = map.async(AsyncNamedCache.OrderBy.none());
        return new Entries(
                map::get,
                (key, value) -> map.putAll(Map.of(key, value)),
                map::getAll,
                map::putAll,
                async::get,
                async::put);
    }

    /** Named in {@code coherence/types.xml}. */
    public static final class Items implements PofSerializer<Item> {
        @Override
        public void serialize(PofWriter out, Item item) throws IOException {
            out.writeLong(0, item.id());
            out.writeString(1, item.name());
            out.writeString(2, item.category());
            out.writeDouble(3, item.price());
            out.writeInt(4, item.version());
            out.writeBoolean(5, item.active());
            out.writeRemainder(null);
        }

        @Override
        public Item deserialize(PofReader in) throws IOException {
            Item item = new Item(
                    in.readLong(0),
                    in.readString(1),
                    in.readString(2),
                    in.readDouble(3),
                    in.readInt(4),
                    in.readBoolean(5));
            in.readRemainder();
            return item;
        }
    }
}
