package io.mapgrid.testing;

import io.mapgrid.Grid;
import io.mapgrid.config.GridConfig;
import io.mapgrid.internal.cluster.Transport;
import io.mapgrid.internal.cluster.Transports;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.disk.Directory;
import io.mapgrid.internal.disk.LocalDirectory;
import io.mapgrid.internal.member.GridMember;
import io.mapgrid.internal.partition.Safety;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Members in one JVM, with faults on demand. By default they talk over a {@link SimulatedNetwork}, where a pause or a
 * cut goes unnoticed until {@link #detect()}.
 */
public final class TestCluster implements AutoCloseable {

    /** Ends a fault. */
    public interface Dropping extends AutoCloseable {
        @Override
        void close();
    }

    private record Running(GridMember grid, Transport transport, TestClock clock, SimulatedDisk disk) {}

    /** The message of the errors of {@link #runOutOfMemory}. */
    public static final String INJECTED = "injected by a test";

    private static final Duration PATIENCE = Duration.ofSeconds(Long.getLong("patience", 90));
    private static final int PORTS = 8;

    private final Consumer<GridConfig.Builder> settings;
    private final SimulatedNetwork network = new SimulatedNetwork();
    private final List<Integer> ports;
    private final String name = "test-" + UUID.randomUUID();
    private final AtomicLong advanced = new AtomicLong();
    private final List<Running> running = new CopyOnWriteArrayList<>();
    private final Map<UUID, Grid> byId = new ConcurrentHashMap<>();
    private final AtomicInteger started = new AtomicInteger();

    private TestCluster(int size, Consumer<GridConfig.Builder> settings, List<Integer> ports) {
        this.settings = settings;
        this.ports = ports;
        try {
            for (int i = 0; i < size; i++) {
                addMember();
            }
            awaitSafe();
        } catch (RuntimeException | Error e) {
            close();
            throw e;
        }
    }

    public static TestCluster of(int size) {
        return of(size, config -> {});
    }

    public static TestCluster of(int size, Consumer<GridConfig.Builder> settings) {
        return new TestCluster(size, settings, List.of());
    }

    /** On JGroups and loopback sockets. Members can be added, stopped and crashed. */
    public static TestCluster overSockets(int size, Consumer<GridConfig.Builder> settings) {
        return new TestCluster(size, settings, Ports.free(PORTS));
    }

    public Grid addMember() {
        return addMember(config -> {});
    }

    /** Returns once it has joined; partitions may still be moving. */
    public Grid addMember(Consumer<GridConfig.Builder> own) {
        return addMember(own, Codec::new);
    }

    /** Members with the same classes may share a codec, which spares each its own compiled serializers. */
    public Grid addMember(Consumer<GridConfig.Builder> own, Function<GridConfig, Codec> codec) {
        return addMember(null, own, codec);
    }

    /** With its directory on that disk. */
    public Grid addMember(SimulatedDisk disk, Consumer<GridConfig.Builder> own) {
        return addMember(disk, own, Codec::new);
    }

    public Grid addMember(SimulatedDisk disk, Consumer<GridConfig.Builder> own, Function<GridConfig, Codec> codec) {
        int number = started.getAndIncrement();
        GridConfig.Builder builder =
                GridConfig.builder().serialization(types -> types.allowedPackages(List.of("io.mapgrid")));
        List<String> addresses = ports.isEmpty()
                ? List.of("127.0.0.1:1")
                : ports.stream().map(port -> "127.0.0.1:" + port).toList();
        builder.cluster(
                cluster -> cluster.name(name).members(addresses).port(ports.isEmpty() ? 1 : ports.get(number % PORTS)));
        if (disk != null) {
            builder.persistence(persistence -> persistence.directory(Path.of(disk.toString())));
        }
        settings.andThen(own).accept(builder);
        GridConfig config = builder.build();
        TestClock clock = new TestClock(advanced);
        Transport transport =
                ports.isEmpty() ? network.newEndpoint("member-" + number, clock) : Transports.create(config);
        Path path = config.persistence().directory();
        Directory directory = disk != null ? disk.mount() : path != null ? new LocalDirectory(path) : null;
        GridMember grid = GridMember.start(config, transport, clock, codec.apply(config), directory);
        byId.put(transport.self(), grid);
        running.add(new Running(grid, transport, clock, disk));
        return grid;
    }

    /** Those that have not crashed or stopped, oldest first. */
    public List<Grid> members() {
        return running.stream().<Grid>map(Running::grid).toList();
    }

    public Grid member(int index) {
        return members().get(index);
    }

    /** One that is not paused. */
    public Grid anyMember() {
        return awake().get(0).grid();
    }

    /** In a map with the default backups. */
    public Grid ownerOf(Object key) {
        return ownerOf("default", key);
    }

    /** Once the cluster is safe. */
    public Grid ownerOf(String map, Object key) {
        return placeOf(map, key).get(0);
    }

    public List<Grid> backupsOf(String map, Object key) {
        return placeOf(map, key).stream().skip(1).toList();
    }

    public int keyOwnedBy(String map, Grid member) {
        return IntStream.range(0, 100_000)
                .filter(key -> ownerOf(map, key).equals(member))
                .findFirst()
                .orElseThrow();
    }

    private List<Grid> placeOf(String map, Object key) {
        return awake().get(0).grid().placeOf(map, key).stream().map(byId::get).toList();
    }

    /** What it has not yet delivered or written is lost. */
    public void crash(Grid member) {
        crash(List.of(member));
    }

    /** All at once: none of them sees another go. */
    public void crash(List<Grid> members) {
        List<Running> victims = members.stream().map(this::find).toList();
        running.removeAll(victims);
        victims.stream().map(Running::disk).filter(Objects::nonNull).forEach(SimulatedDisk::kill);
        for (Running victim : victims) {
            if (ports.isEmpty()) {
                network.unplug(victim.transport().self());
            } else {
                Transports.crash(victim.transport());
            }
        }
        victims.forEach(victim -> victim.clock().setPaused(false));
        victims.forEach(victim -> victim.grid().halt());
        detect();
    }

    /** Null if it has none, or a real one. */
    public SimulatedDisk diskOf(Grid member) {
        return find(member).disk();
    }

    public void stop(Grid member) {
        Running leaver = find(member);
        try {
            member.close();
        } finally {
            running.remove(leaver);
        }
    }

    /** Stops each of its threads at the next thing that it does, wherever that is. */
    public void pause(Grid member) {
        find(member).clock().setPaused(true);
    }

    public void resume(Grid member) {
        resumeUnnoticed(member);
        detect();
    }

    /** It carries on in the view that it had, until {@link #detect()}. */
    public void resumeUnnoticed(Grid member) {
        find(member).clock().setPaused(false);
    }

    /** The engine reads its clock at nearly every step, and each reading for which the condition holds now throws. */
    public Dropping runOutOfMemory(Grid member, BooleanSupplier condition) {
        TestClock clock = find(member).clock();
        clock.failWhen(condition);
        return () -> clock.failWhen(() -> false);
    }

    public void cut(Grid from, Grid to) {
        network.cut(from.localMember().id(), to.localMember().id());
    }

    /** Cuts these members off from the rest, both ways. */
    public void split(List<Grid> side) {
        for (Grid inside : side) {
            for (Grid outside : members()) {
                if (!side.contains(outside)) {
                    cut(inside, outside);
                    cut(outside, inside);
                }
            }
        }
    }

    public void heal() {
        network.mend();
        detect();
    }

    /** Installs the views that failure detection and merging would come to. */
    public void detect() {
        network.detect();
    }

    /** The others install views without these members, which are not told. */
    public void expel(List<Grid> unaware) {
        network.detect(unaware.stream().map(member -> member.localMember().id()).collect(Collectors.toSet()));
    }

    /** Keeps what the member sends on the way. If it crashes meanwhile, some of that still arrives afterwards. */
    public Dropping hold(Grid member) {
        return network.hold(member.localMember().id())::run;
    }

    public Dropping drop(MessageFilter filter) {
        return network.filter((from, to, frame) -> byId.containsKey(from)
                && byId.containsKey(to)
                && filter.matches(byId.get(from), byId.get(to), frame.getKey()))::run;
    }

    /** By kind alone, and so also for a member that is still joining, whose migration may end before it is returned. */
    public Dropping dropKinds(Predicate<String> kinds) {
        return network.filter((from, to, frame) -> kinds.test(frame.getKey()))::run;
    }

    /** Shows the listener every frame that is sent, by kind. */
    public void tap(Consumer<Map.Entry<String, Bytes>> listener) {
        network.filter((from, to, frame) -> {
            listener.accept(frame);
            return false;
        });
    }

    /** Holds the frames back. Closing delivers them, however late that is, and whether or not their sender still lives. */
    public Dropping delay(MessageFilter filter) {
        Queue<Runnable> held = new ConcurrentLinkedQueue<>();
        Runnable end = network.filter((from, to, frame) -> byId.containsKey(from)
                && byId.containsKey(to)
                && filter.matches(byId.get(from), byId.get(to), frame.getKey())
                && held.add(() -> network.deliver(from, to, frame.getValue())));
        return () -> {
            end.run();
            held.forEach(Runnable::run);
        };
    }

    /** Moves every member's clock. */
    public void advance(Duration time) {
        advanced.addAndGet(time.toMillis());
    }

    /** Changes only the time of day, on the members that are running. */
    public void setWallClocksBack(Duration time) {
        running.forEach(member -> member.clock().setWallTimeBack(time.toMillis()));
    }

    /** How many messages the simulated network has carried. */
    public long messageCount() {
        return network.messageCount();
    }

    /** Waits until no member that is awake has anything left to move, on whichever side of a split it is. */
    public void awaitSafe() {
        if (!ports.isEmpty()) {
            Safety.await(
                    System.nanoTime() + PATIENCE.toNanos(),
                    () -> members().stream().allMatch(grid -> grid.members().size() == running.size()));
        }
        for (Running member : awake()) {
            // A member that is recovering from an error has yet to ask for its term.
            Safety.await(
                    System.nanoTime() + PATIENCE.toNanos(),
                    () -> awake().stream().noneMatch(TestCluster::isRecovering));
            if (!member.grid().awaitSafe(PATIENCE)) {
                throw new AssertionError("The cluster did not settle: "
                        + awake().stream()
                                .map(Running::grid)
                                .map(grid -> "\n" + grid.node().safety().status() + " "
                                        + grid.node().safety().unsettled() + " " + grid.unfinishedMoves())
                                .toList());
            }
        }
    }

    /** Halts the members at once. Use {@link #stop} to see a graceful stop. */
    @Override
    public void close() {
        running.forEach(member -> network.unplug(member.transport().self()));
        running.forEach(member -> member.clock().setPaused(false));
        running.forEach(member -> member.grid().halt());
        running.clear();
    }

    private List<Running> awake() {
        return running.stream().filter(member -> !member.clock().isPaused()).toList();
    }

    private Running find(Grid member) {
        return running.stream()
                .filter(each -> each.grid().equals(member))
                .findAny()
                .orElseThrow();
    }

    private static boolean isRecovering(Running member) {
        return String.valueOf(member.grid().problem()).contains("recovering");
    }
}
