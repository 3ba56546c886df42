package io.mapgrid.benchmarks.differential;

import io.mapgrid.Grid;
import io.mapgrid.GridExecutorService;
import io.mapgrid.GridMap;
import io.mapgrid.config.GridConfig;
import io.mapgrid.config.InitialMode;
import io.mapgrid.config.MapConfig;
import io.mapgrid.config.MapStoreConfig;
import io.mapgrid.event.EntryListener;
import io.mapgrid.event.MembershipEvent;
import io.mapgrid.event.MembershipListener;
import io.mapgrid.query.Aggregators;
import io.mapgrid.query.IndexType;
import io.mapgrid.query.JsonValue;
import io.mapgrid.query.Predicates;
import io.mapgrid.query.Projections;
import io.mapgrid.store.MapStoreFactory;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.stream.Stream;

final class MapGridSide extends Side {

    private static final Duration HOUR = Duration.ofHours(1);

    private final List<Grid> members = new ArrayList<>();

    private final List<Integer> ports;

    /** @param ports for the two members, and for one that visits */
    MapGridSide(List<Integer> ports) {
        this.ports = ports;
        members.add(Grid.start(config(0).build()));
        members.add(Grid.start(config(1).build()));
    }

    private GridConfig.Builder config(int index) {
        List<String> addresses = ports.stream().map(port -> "127.0.0.1:" + port).toList();
        return GridConfig.builder()
                .partitionCount(PARTITIONS)
                .cluster(cluster -> cluster.name("differential-" + ports.get(0))
                        .bindAddress("127.0.0.1")
                        .port(ports.get(index))
                        .portCount(1)
                        .members(addresses))
                .serialization(types -> types.allowedPackage(Side.class.getPackageName()))
                .map(STORED + "*", withStore(store -> {}))
                .map(WRITE_BEHIND + "*", withStore(store -> store.writeDelay(HOUR)))
                .map(
                        UNCOALESCED + "*",
                        withStore(store -> store.writeDelay(HOUR).writeCoalescing(false)))
                .map(EAGER + "*", withStore(store -> store.initialMode(InitialMode.EAGER)))
                .map(SHORT_LIVED + "*", map -> map.timeToLive(Duration.ofSeconds(100)))
                .map(
                        RESETTING + "*",
                        map -> map.timeToLive(Duration.ofSeconds(100)).resetExpiryOnUpdate(true))
                .map(EXTRACTED + "*", map -> map.attribute("words", new Words()));
    }

    private Consumer<MapConfig.Builder> withStore(Consumer<MapStoreConfig.Builder> settings) {
        MapStoreFactory<Integer, String> factory = (map, properties) -> store(map);
        return map -> map.mapStore(store -> settings.accept(store.factory(factory)));
    }

    @Override
    Handle map(String name, int member) {
        return new Handle(GridMap.class, members.get(member).getMap(name));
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
        return new JsonValue(text);
    }

    @Override
    Handle executor() {
        return new Handle(GridExecutorService.class, members.get(0).getExecutorService("tasks"));
    }

    @Override
    void addAndRemoveMember(Consumer<String> events, Runnable afterEach) {
        Grid grid = members.get(0);
        UUID id = grid.addMembershipListener(new MembershipListener() {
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
        try (Grid visitor = Grid.start(
                config(2).cluster(cluster -> cluster.holdsData(false)).build())) {
            afterEach.run();
        }
        afterEach.run();
        events.accept(grid.removeMembershipListener(id) + " " + grid.removeMembershipListener(id));
    }

    @Override
    boolean isSettled() {
        return members.stream()
                .allMatch(
                        member -> member.members().size() == members.size() && member.awaitSafe(Duration.ofSeconds(1)));
    }

    @Override
    public void close() {
        members.forEach(Grid::close);
    }
}
