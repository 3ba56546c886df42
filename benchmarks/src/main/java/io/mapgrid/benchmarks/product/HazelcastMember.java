package io.mapgrid.benchmarks.product;

import com.hazelcast.config.Config;
import com.hazelcast.config.InMemoryFormat;
import com.hazelcast.config.IndexType;
import com.hazelcast.config.JoinConfig;
import com.hazelcast.config.NearCacheConfig;
import com.hazelcast.config.NetworkConfig;
import com.hazelcast.config.SerializerConfig;
import com.hazelcast.core.Hazelcast;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.map.IMap;
import com.hazelcast.nio.ObjectDataInput;
import com.hazelcast.nio.ObjectDataOutput;
import com.hazelcast.nio.serialization.StreamSerializer;
import com.hazelcast.nio.serialization.compact.CompactReader;
import com.hazelcast.nio.serialization.compact.CompactSerializer;
import com.hazelcast.nio.serialization.compact.CompactWriter;
import com.hazelcast.query.Predicates;
import java.io.IOException;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;

/**
 * Hazelcast with a serializer written for the record: a stream serializer, which is its quickest, or a Compact one,
 * whose fields a query can read one by one.
 */
public final class HazelcastMember implements Product {

    private final HazelcastInstance hazelcast;

    HazelcastMember(List<Integer> ports, int index, boolean compact) {
        Config config = config(ports, index);
        if (compact) {
            config.getSerializationConfig().getCompactSerializationConfig().addSerializer(new CompactItems());
        } else {
            config.getSerializationConfig()
                    .addSerializerConfig(
                            new SerializerConfig().setTypeClass(Item.class).setImplementation(new StreamedItems()));
        }
        config.getMapConfig(READ_BACKUP + "*").setReadBackupData(true);
        config.getMapConfig(NEAR + "*")
                .setNearCacheConfig(new NearCacheConfig()
                        .setInMemoryFormat(InMemoryFormat.OBJECT)
                        .setCacheLocalEntries(true));
        hazelcast = Hazelcast.newHazelcastInstance(config);
    }

    /** On loopback, and looking for no member but those on these ports. */
    public static Config config(List<Integer> ports, int index) {
        Config config = new Config()
                .setClusterName("benchmark-" + (ports.isEmpty() ? UUID.randomUUID() : ports.get(0)))
                .setProperty("hazelcast.phone.home.enabled", "false")
                .setProperty("hazelcast.socket.bind.any", "false")
                .setProperty("hazelcast.local.localAddress", "127.0.0.1")
                .setProperty("hazelcast.wait.seconds.before.join", "0")
                .setProperty("hazelcast.shutdownhook.enabled", "false")
                .setProperty("hazelcast.logging.type", "slf4j");
        NetworkConfig network = config.getNetworkConfig();
        network.setPort(ports.isEmpty() ? 0 : ports.get(index)).setPortAutoIncrement(false);
        JoinConfig join = network.getJoin();
        join.getMulticastConfig().setEnabled(false);
        join.getAutoDetectionConfig().setEnabled(false);
        if (!ports.isEmpty()) {
            join.getTcpIpConfig().setEnabled(true).addMember("127.0.0.1:" + ports.get(0));
        }
        return config;
    }

    @Override
    public int members() {
        return hazelcast.getCluster().getMembers().size();
    }

    @Override
    public boolean isSafe() {
        return hazelcast.getPartitionService().isClusterSafe();
    }

    @Override
    public void close() {
        hazelcast.getLifecycleService().terminate();
    }

    @Override
    public Entries map(String name) {
        IMap<Long, Object> map = hazelcast.getMap(name);
        return new Entries(map::get, map::set, map::getAll, map::putAll, map::getAsync, map::setAsync) {
            @Override
            public long ownedCount() {
                return map.getLocalMapStats().getOwnedEntryCount();
            }

            @Override
            public Set<Long> ownedKeys() {
                return map.localKeySet();
            }

            @Override
            public long nearCacheHits() {
                return Objects.requireNonNull(map.getLocalMapStats().getNearCacheStats())
                        .getHits();
            }

            @Override
            public void addIndexes() {
                map.addIndex(IndexType.HASH, "category");
                map.addIndex(IndexType.SORTED, "price");
            }

            @Override
            public Collection<Object> inCategory(String category) {
                return map.values(Predicates.equal("category", category));
            }

            @Override
            public Collection<Object> inCategoryByLambda(String category) {
                return map.values(entry -> ((Item) entry.getValue()).category().equals(category));
            }

            @Override
            public Collection<Object> pricedBetween(double lowest, double highest) {
                return map.values(Predicates.between("price", lowest, highest));
            }
        };
    }

    private static final class StreamedItems implements StreamSerializer<Item> {
        @Override
        public int getTypeId() {
            return 1;
        }

        @Override
        public void write(ObjectDataOutput out, Item item) throws IOException {
            out.writeLong(item.id());
            out.writeString(item.name());
            out.writeString(item.category());
            out.writeDouble(item.price());
            out.writeInt(item.version());
            out.writeBoolean(item.active());
        }

        @Override
        public Item read(ObjectDataInput in) throws IOException {
            return new Item(
                    in.readLong(), in.readString(), in.readString(), in.readDouble(), in.readInt(), in.readBoolean());
        }
    }

    private static final class CompactItems implements CompactSerializer<Item> {
        @Override
        public String getTypeName() {
            return "item";
        }

        @Override
        public Class<Item> getCompactClass() {
            return Item.class;
        }

        @Override
        public void write(CompactWriter out, Item item) {
            out.writeInt64("id", item.id());
            out.writeString("name", item.name());
            out.writeString("category", item.category());
            out.writeFloat64("price", item.price());
            out.writeInt32("version", item.version());
            out.writeBoolean("active", item.active());
        }

        @Override
        public Item read(CompactReader in) {
            return new Item(
                    in.readInt64("id"),
                    in.readString("name"),
                    in.readString("category"),
                    in.readFloat64("price"),
                    in.readInt32("version"),
                    in.readBoolean("active"));
        }
    }
}
