package io.mapgrid.internal.shard;

import io.mapgrid.internal.definition.Location;
import io.mapgrid.internal.partition.Lane;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.partition.Term;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/**
 * Which partition serves each part of a map, as far as this member knows. While the map changes lanes, an index switches
 * for good once its shard has arrived. Thread-safe.
 */
public final class MapPartitions {

    /** @param serving never changed once it is published */
    private record State(Location location, Partition[] serving, BitSet arrived) {}

    private final Node node;
    private volatile State state;

    MapPartitions(Node node, Location location) {
        this.node = node;
        this.state = startOf(location);
    }

    private State startOf(Location location) {
        return new State(
                location, node.partitions(Objects.requireNonNullElse(location.from(), location.lane())), new BitSet());
    }

    public Location location() {
        return state.location();
    }

    /** By index. Do not change the array. */
    Partition[] serving() {
        return state.serving();
    }

    /** Where the index is bound for, or is. */
    public Partition destination(int index) {
        return node.partitions(location().lane())[index];
    }

    /** Those that may hold some of the map: of both lanes while it moves. */
    List<Partition> all() {
        State current = state;
        Lane from = current.location().from();
        return from == null
                ? Arrays.asList(current.serving())
                : Stream.of(from, current.location().lane())
                        .map(node::partitions)
                        .flatMap(Arrays::stream)
                        .toList();
    }

    /** The move in which this partition has yet to give its shard away, or 0. */
    public long moveOutOf(Partition partition) {
        State current = state;
        return partition.lane().equals(current.location().from()) && current.serving()[partition.index()] == partition
                ? current.location().move()
                : 0;
    }

    /** @param permitted whether the partition may go on serving a shard that it has yet to give away */
    boolean isServedBy(Partition partition, boolean permitted) {
        State current = state;
        return current.serving()[partition.index()] == partition
                && (permitted || !partition.lane().equals(current.location().from()));
    }

    /** The move of which every shard is known to have arrived, or 0. */
    public long finishedMove() {
        State current = state;
        return current.arrived().cardinality() == current.serving().length
                ? current.location().move()
                : 0;
    }

    public BitSet arrived() {
        return (BitSet) state.arrived().clone();
    }

    /** As the epoch of the index's route, but rising also when the index changes lanes. */
    public long epochOf(int index) {
        State current = state;
        long epoch = current.serving()[index].route().epoch();
        return current.location().isMoving()
                ? Term.firstEpoch(Term.ofEpoch(epoch)) + (current.arrived().get(index) ? 1 : 0)
                : epoch;
    }

    /** The indexes that the term found without a copy. */
    public List<Integer> lostIn(Term term) {
        Location location = location();
        return Stream.concat(Stream.of(location.lane()), Stream.ofNullable(location.from()))
                .flatMap(lane -> term.lost().getOrDefault(lane, List.of()).stream())
                .distinct()
                .toList();
    }

    synchronized void relocate(Location location) {
        if (!location.equals(state.location())) {
            state = startOf(location);
        }
    }

    /** After a split, what either side has heard may be of copies that lost. Each shard then asks again. */
    public synchronized void forgetArrivals() {
        state = startOf(state.location());
    }

    /** Switches the indexes to the new lane, and returns those that had not switched yet. */
    public synchronized BitSet markArrived(long move, BitSet indexes) {
        State current = state;
        BitSet news = new BitSet();
        if (current.location().isMoving() && current.location().move() == move) {
            news.or(indexes);
            news.andNot(current.arrived());
        }
        if (!news.isEmpty()) {
            Partition[] serving = current.serving().clone();
            news.stream().forEach(index -> serving[index] = destination(index));
            BitSet arrived = arrived();
            arrived.or(news);
            state = new State(current.location(), serving, arrived);
        }
        return news;
    }
}
