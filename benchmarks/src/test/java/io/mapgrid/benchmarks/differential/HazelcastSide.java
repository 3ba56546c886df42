package io.mapgrid.benchmarks.differential;

import com.hazelcast.aggregation.Aggregators;
import com.hazelcast.cluster.Cluster;
import com.hazelcast.cluster.MembershipEvent;
import com.hazelcast.cluster.MembershipListener;
import com.hazelcast.config.AttributeConfig;
import com.hazelcast.config.Config;
import com.hazelcast.config.IndexType;
import com.hazelcast.config.MapStoreConfig;
import com.hazelcast.core.EntryListener;
import com.hazelcast.core.Hazelcast;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.core.HazelcastJsonValue;
import com.hazelcast.core.IExecutorService;
import com.hazelcast.map.IMap;
import com.hazelcast.map.MapStoreFactory;
import com.hazelcast.projection.Projections;
import com.hazelcast.query.Predicates;
import io.mapgrid.benchmarks.product.HazelcastMember;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.stream.Stream;

final class HazelcastSide extends Side {

    private final List<HazelcastInstance> members = new ArrayList<>();

    private final List<Integer> ports;

    /** @param ports for the two members, and for one that visits */
    HazelcastSide(List<Integer> ports) {
        this.ports = ports;
        members.add(Hazelcast.newHazelcastInstance(config(0)));
        members.add(Hazelcast.newHazelcastInstance(config(1)));
    }

    private Config config(int index) {
        Config config = HazelcastMember.config(ports, index)
                .setProperty("hazelcast.partition.count", String.valueOf(PARTITIONS))
                .setProperty("hazelcast.internal.map.expiration.task.period.seconds", "1")
                .setProperty("hazelcast.internal.map.expiration.cleanup.percentage", "100");
        config.getMapConfig(STORED + "*").setMapStoreConfig(store());
        config.getMapConfig(WRITE_BEHIND + "*").setMapStoreConfig(store().setWriteDelaySeconds(3600));
        config.getMapConfig(UNCOALESCED + "*")
                .setMapStoreConfig(store().setWriteDelaySeconds(3600).setWriteCoalescing(false));
        config.getMapConfig(EAGER + "*")
                .setMapStoreConfig(store().setInitialLoadMode(MapStoreConfig.InitialLoadMode.EAGER));
        config.getMapConfig(SHORT_LIVED + "*").setTimeToLiveSeconds(100).setPerEntryStatsEnabled(true);
        config.getMapConfig(RESETTING + "*").setTimeToLiveSeconds(100);
        config.getMapConfig(EXTRACTED + "*").addAttributeConfig(new AttributeConfig("words", Words.class.getName()));
        // Backups would repeat the deletions of a clear at some later time.
        Comparisons.assertListed("`clear` with a store");
        config.getMapConfigs().values().stream()
                .filter(map -> map.getMapStoreConfig().isEnabled())
                .forEach(map -> map.setBackupCount(0));
        return config;
    }

    private MapStoreConfig store() {
        MapStoreFactory<Integer, String> factory = (map, properties) -> store(map);
        return new MapStoreConfig().setFactoryImplementation(factory);
    }

    @Override
    Handle map(String name, int member) {
        return new Handle(IMap.class, members.get(member).getMap(name));
    }

    @Override
    Class<?> type(String name) {
        return Stream.of(Predicates.class, Aggregators.class, Projections.class, IndexType.class, EntryListener.class)
                .filter(type -> type.getSimpleName().equals(name))
                .findFirst()
                .orElseThrow();
    }

    @Override
    Object json(String text) {
        return new HazelcastJsonValue(text);
    }

    @Override
    Handle executor() {
        return new Handle(IExecutorService.class, members.get(0).getExecutorService("tasks"));
    }

    @Override
    void addAndRemoveMember(Consumer<String> events, Runnable afterEach) {
        Cluster cluster = members.get(0).getCluster();
        UUID id = cluster.addMembershipListener(new MembershipListener() {
            @Override
            public void memberAdded(MembershipEvent event) {
                events.accept("added " + event.getEventType() + " "
                        + event.getMembers().size());
            }

            @Override
            public void memberRemoved(MembershipEvent event) {
                events.accept("removed " + event.getEventType() + " "
                        + event.getMembers().size());
            }
        });
        HazelcastInstance visitor = Hazelcast.newHazelcastInstance(config(2).setLiteMember(true));
        afterEach.run();
        visitor.shutdown();
        afterEach.run();
        events.accept(cluster.removeMembershipListener(id) + " " + cluster.removeMembershipListener(id));
    }

    @Override
    boolean isSettled() {
        // Partitions get their owners at the first use.
        members.get(0).getMap("first").set(0, 0);
        return members.stream()
                        .allMatch(member -> member.getCluster().getMembers().size() == members.size())
                && members.get(0).getPartitionService().isClusterSafe();
    }

    @Override
    public void close() {
        members.forEach(member -> member.getLifecycleService().terminate());
    }
}
