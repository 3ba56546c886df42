package io.mapgrid.internal.member;

import io.mapgrid.ClusterJoinException;
import io.mapgrid.GridConfigurationException;
import io.mapgrid.GridException;
import io.mapgrid.SplitBrainProtectionException;
import io.mapgrid.config.GridConfig;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Text;
import io.mapgrid.internal.compression.CompressionService;
import io.mapgrid.internal.definition.Agreement;
import io.mapgrid.internal.definition.MapDefinitions;
import io.mapgrid.internal.names.NamePattern;
import io.mapgrid.internal.partition.Calls;
import io.mapgrid.internal.partition.Invocation;
import io.mapgrid.internal.partition.Lane;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.partition.Route;
import io.mapgrid.internal.partition.Term;
import io.mapgrid.internal.shard.Feature;
import io.mapgrid.internal.shard.MapCommand;
import io.mapgrid.internal.shard.MapCommand.Get;
import io.mapgrid.internal.shard.MapDirectory;
import io.mapgrid.internal.shard.MapHooks;
import io.mapgrid.internal.shard.MapPart;
import io.mapgrid.internal.shard.ShardOwner;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.stats.StatsCollector;
import io.mapgrid.internal.store.StoreService;
import io.mapgrid.spi.Metric;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Keeps writes from skipping a store while members of release 0.1 are present. Those act on their own settings and tell
 * nobody what they are, so this member finds out, and refuses where it matters.
 *
 * <p>Whether such a member has a map's store shows when it is asked for a key that cannot be decoded: with a store it tries
 * to load the key and fails, before it has called the store. A newcomer owns no key yet, but if told that a
 * map is loading it reports that figure only if it has the store.
 */
final class OldReleaseGuard implements Feature, MapHooks.CommandGate {

    /** The registry's prefix under which release 0.1 notes the lane of each map that is used, and checks its own. */
    private static final String LANE = "lane/";

    /** Release 0.1 can read no command with a higher number. */
    private static final int LAST_OLD_COMMAND = 17;
    /** In the registry from the first use of a key that chooses its partition. That release would look for it elsewhere. */
    private static final String PARTITION_AWARE = "partition-aware-keys";

    private enum Finding {
        STORE,
        NO_STORE,
        OTHER_LANE,
        /** It cannot be asked for now, and serves nothing of the map either. */
        NONE
    }

    private record Subject(UUID member, ShardedMap map) {}

    private final GridConfig config;
    private final MapDirectory maps;
    private final MapDefinitions definitions;
    private final StoreService stores;
    private final StatsCollector stats;
    private final CompressionService compression;
    private final Node node;
    private final Map<Subject, CompletableFuture<Finding>> findings = new ConcurrentHashMap<>();
    private volatile boolean notedPartitionAware;

    OldReleaseGuard(
            GridConfig config,
            Node node,
            MapDirectory maps,
            MapDefinitions definitions,
            StoreService stores,
            StatsCollector stats,
            CompressionService compression) {
        this.config = config;
        this.node = node;
        this.maps = maps;
        this.definitions = definitions;
        this.stores = stores;
        this.stats = stats;
        this.compression = compression;
        node.codec().beforePartitionAwareKey(this::checkPartitionAwareKey);
        maps.attach(map -> map.hooks().add(this));
        maps.attach(map -> map.hooks().add(new MapPart() {
            @Override
            public void destroyed() {
                // That release keeps a destroyed map in its lane.
                if (node.term().oldRelease().isEmpty()) {
                    node.registry().noteRemoved(LANE + map.name());
                }
            }
        }));
    }

    private void checkPartitionAwareKey() {
        if (!node.term().oldRelease().isEmpty()) {
            throw new GridException("A PartitionAware key cannot be used while the cluster has a member of MapGrid 0.1."
                    + " Upgrade every member first");
        }
        if (!notedPartitionAware) {
            node.registry().publish(PARTITION_AWARE, Bytes.EMPTY);
            notedPartitionAware = true;
            node.flush();
        }
    }

    void noteLane(ShardedMap map) {
        node.registry().noteIfAbsent(LANE + map.name(), laneOf(map));
    }

    @Override
    public void termStarted(Term term) {
        findings.keySet().removeIf(subject -> !term.oldRelease().contains(subject.member()));
        if (term.oldRelease().isEmpty() && node.isSelf(term.members().get(0).id())) {
            for (ShardedMap map : maps.all()) {
                Bytes noted = node.registry().get(LANE + map.name());
                if (noted != null && !noted.equals(laneOf(map))) {
                    node.registry().publish(LANE + map.name(), laneOf(map));
                }
            }
        }
    }

    private static Bytes laneOf(ShardedMap map) {
        return Bytes.of(new byte[] {(byte) map.lane().id()});
    }

    /** Throws unless this newcomer's settings can run beside those of the members of release 0.1. */
    void checkAtJoin() {

        node.registry().withPrefix(LANE).forEach((name, lane) -> {
            Lane theirs = Lane.withId(new In(lane).readByte());
            if (!theirs.equals(Lane.of(config.map(name)))) {
                throw refusal("its map '" + Text.printable(name) + "' is in use with " + theirs
                        + ", but grid.maps gives it " + Lane.of(config.map(name)) + " here");
            }
        });
        for (String name : config.declaredMaps()) {
            if (!node.term().lanes().contains(Lane.of(config.map(name)))) {
                throw refusal("grid.maps." + Text.printable(name) + " has " + Lane.of(config.map(name))
                        + " here, which no map of theirs has");
            }
            if (config.map(name).resetExpiryOnUpdate()) {
                throw refusal("grid.maps." + Text.printable(name) + " has reset-expiry-on-update, which they lack");
            }
            if (!NamePattern.isPattern(name) && !name.equals("default")) {
                maps.get(name);
            }
        }
        Map<Subject, CompletableFuture<Finding>> asked = new HashMap<>();
        for (ShardedMap map : maps.all()) {
            if (map.hasStore()
                    || config.declaredMaps().contains(map.name())
                    || stores.of(map).hasBegunLoading()) {
                node.term().oldRelease().forEach(other -> asked.put(new Subject(other, map), find(other, map)));
            }
        }
        node.flush();
        asked.forEach((subject, finding) -> {
            String conflict = conflict(
                    subject.map(),
                    finding.exceptionally(failure -> Finding.NONE).join());
            if (conflict != null) {
                throw refusal("grid.maps." + subject.map() + " " + conflict);
            }
        });
    }

    /** See {@link Host#examine}. */
    CompletableFuture<Optional<String>> examine(UUID newcomer, List<Lane> lanes) {
        if (node.registry().get(PARTITION_AWARE) != null) {
            return CompletableFuture.completedFuture(Optional.of(
                    "its maps have been given PartitionAware keys, which a member of MapGrid 0.1 cannot place. Stop"
                            + " every member before you go back to that release"));
        }
        Optional<String> compressed = compression.refusalOfOldRelease();
        if (compressed.isPresent()) {
            return CompletableFuture.completedFuture(compressed);
        }
        if (node.lockLane().isInUse()) {
            return CompletableFuture.completedFuture(
                    Optional.of(
                            "its members use Grid.getLock, in which a member of MapGrid 0.1 can take no part: roll that back first"));
        }
        Agreement agreement = definitions.agreement();
        if (agreement.lanes().stream().anyMatch(Lane::isDurable)) {
            return CompletableFuture.completedFuture(
                    Optional.of(
                            "it keeps maps in grid.persistence.directory, which MapGrid 0.1 cannot. Take that property out in a deploy of its own first"));
        }
        Set<String> names = new TreeSet<>(agreement.namesWithStores());
        for (ShardedMap map : maps.all()) {
            if (map.lane().equals(Lane.LOCKS)) {
                continue;
            }
            if (map.placement().location().isMoving() || !lanes.contains(map.lane())) {
                return CompletableFuture.completedFuture(Optional.of(unlike(
                        map.name(),
                        (map.placement().location().isMoving() ? "is changing to " : "is in use with ") + map.lane())));
            }
            if (map.definition().settings().resetExpiryOnUpdate()) {
                return CompletableFuture.completedFuture(Optional.of(unlike(map.name(), "has reset-expiry-on-update")));
            }
            names.add(map.name());
        }
        return node.registry()
                .lend(newcomer, names.stream().map(StoreService::nameOfLoad).toList(), Bytes.EMPTY)
                .thenCompose(lent -> stats.askNewcomer(newcomer))
                .thenApply(metrics -> names.stream()
                        .filter(name -> metrics.map(name).has(Metric.LOADING)
                                != agreement.definitionOf(name).hasStore())
                        .findFirst()
                        .map(name -> unlike(
                                name,
                                agreement.definitionOf(name).hasStore() ? "has a map-store" : "has no map-store")));
    }

    private static String unlike(String map, String how) {
        return "its map '" + Text.printable(map) + "' " + how
                + ", unlike grid.maps here. A member of MapGrid 0.1 can join only members with the same grid.maps: roll that back first";
    }

    private ClusterJoinException refusal(String reason) {
        return new ClusterJoinException(
                "Cannot join cluster '" + config.cluster().name() + "', which has members of MapGrid 0.1: " + reason
                        + ". Upgrade MapGrid with grid.maps as it is, and change that in a deploy of its own");
    }

    private static @Nullable String conflict(ShardedMap map, Finding finding) {
        return switch (finding) {
            case STORE -> map.hasStore() ? null : "has no map-store here, and has one on a member of MapGrid 0.1";
            case NO_STORE -> map.hasStore() ? "has a map-store here, and none on a member of MapGrid 0.1" : null;
            case OTHER_LANE -> "has " + map.lane() + " here, and differs in that on a member of MapGrid 0.1";
            case NONE -> null;
        };
    }

    /** On the caller, for an owner of release 0.1: see {@link Routing#maySend}. */
    boolean maySend(ShardedMap map, MapCommand command, UUID owner) {
        if (command.kind() > LAST_OLD_COMMAND) {
            throw new GridException(
                    "Refused " + command.describe() + ": its owner runs MapGrid 0.1, which lacks that operation");
        }
        boolean isProbe = command instanceof Get get && get.key().length() == 0;
        return isProbe || !map.hasStore() || agrees(owner, map);
    }

    @Override
    public boolean mayRun(ShardOwner owner, Invocation invocation, MapCommand command) {
        ShardedMap map = owner.map();
        Set<UUID> others = node.term().oldRelease();
        if (others.isEmpty()
                || invocation.hasWaited()
                || map.hasStore()
                || !(command instanceof MapCommand.Keyed keyed)
                || keyed.key().length() == 0) {
            return true;
        }
        try {
            if (others.stream().filter(other -> !agrees(other, map)).count() == 0) {
                return true;
            }
            invocation.reject();
        } catch (GridConfigurationException e) {
            invocation.fail(e);
        }
        return false;
    }

    /** False while it is not known yet. */
    private boolean agrees(UUID other, ShardedMap map) {
        CompletableFuture<Finding> finding = find(other, map);
        if (!finding.isDone()) {
            return false;
        }
        Finding found = finding.isCompletedExceptionally() ? null : finding.join();
        if (found == null || found == Finding.NONE) {
            findings.remove(new Subject(other, map), finding);
            return found != null;
        }
        String conflict = conflict(map, found);
        if (conflict != null) {
            throw new GridConfigurationException(
                    "grid.maps." + map,
                    "grid.maps." + map + " " + conflict
                            + ". It must be the same on all members until that one is upgraded");
        }
        return true;
    }

    /** The question leaves with this thread's next flush. */
    private CompletableFuture<Finding> find(UUID other, ShardedMap map) {
        return findings.computeIfAbsent(new Subject(other, map), subject -> {
            CompletableFuture<Finding> finding = new CompletableFuture<>();
            Partition owned = Arrays.stream(map.partitions())
                    .filter(partition -> partition.route().state() == Route.State.SERVING
                            && other.equals(partition.route().owner()))
                    .findAny()
                    .orElse(null);
            if (owned == null) {
                finding.complete(Finding.NONE);
            } else {
                node.afterwards(() -> probe(subject, owned, finding));
            }
            return finding;
        });
    }

    private void probe(Subject subject, Partition owned, CompletableFuture<Finding> finding) {
        node.calls()
                .start(
                        owned,
                        new Get(subject.map().id(), Bytes.EMPTY, Get.Want.PRESENCE, false),
                        0,
                        Calls.Admission.ALWAYS)
                .whenCompleteAsync(
                        (result, failure) -> {
                            if (failure instanceof SplitBrainProtectionException) {
                                finding.complete(Finding.NONE);
                            } else if (failure != null
                                    || !subject.member().equals(owned.route().owner())) {
                                finding.completeExceptionally(new GridException("The member did not answer"));
                            } else if (!result.failed()) {
                                finding.complete(Finding.NO_STORE);
                            } else {
                                boolean otherLane = String.valueOf(node.codec()
                                                .decodeFailure(Objects.requireNonNull(result.value()))
                                                .getMessage())
                                        .contains("members disagree");
                                finding.complete(otherLane ? Finding.OTHER_LANE : Finding.STORE);
                            }
                        },
                        node.workers());
    }
}
