package io.mapgrid.internal.partition;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A few named values that every member has, such as a map's indexes or who listens to it. The latest write of a name
 * wins. A joining member gets them all before it gets a partition, and both sides of a split get each other's.
 */
public final class Registry {

    /**
     * @param personal whether it counts only while its author is a member
     * @param value null once removed
     */
    record Item(
            String name,
            long stamp,
            UUID author,
            boolean personal,
            @Nullable Bytes value) {

        boolean isAfter(Item other) {
            return stamp != other.stamp ? stamp > other.stamp : author.compareTo(other.author) > 0;
        }

        void writeTo(Out out) {
            out.writeString(name)
                    .writeLong(stamp)
                    .writeUuid(author)
                    .writeBoolean(personal)
                    .writeBytes(value);
        }

        static Item read(In in) {
            String name = in.readString();
            long stamp = in.readLong();
            UUID author = in.readUuid();
            boolean personal = in.readBoolean();
            Bytes value = in.readNullableBytes();
            return new Item(name, stamp, author, personal, value == null ? null : value.compact());
        }
    }

    /** Told of every change, one at a time and in order. Must not block, run users' code or take a partition's monitor. */
    public interface Watcher {
        /** @param name without the prefix that is watched */
        void changed(String name, @Nullable Bytes value);
    }

    private static final String TOPIC = "registry";

    /** A removal is remembered so that the other side of a split does not undo it. Maps may come and go without end. */
    private static final int MOST_REMOVALS = 4096;

    private final Node node;
    private final TreeMap<String, Item> items = new TreeMap<>();
    private final Map<String, Watcher> watchers = new LinkedHashMap<>();
    private final TreeSet<Item> removals =
            new TreeSet<>(Comparator.comparingLong(Item::stamp).thenComparing(Item::name));
    private final PassingItems passing;
    private long lastStamp;

    /** The name whose watchers are being told. If an error breaks that off, they are told before any other change. */
    private @Nullable String untold;

    Registry(Node node, Duration failureTimeout) {
        this.passing = new PassingItems(failureTimeout);
        this.node = node;
        node.peers().respond(TOPIC, (sender, body) -> {
            absorb(new In(body).readList(Item::read));
            return CompletableFuture.completedFuture(Bytes.EMPTY);
        });
    }

    /** Watches the names that start with the prefix, beginning with those already there. */
    public synchronized void watch(String prefix, Watcher watcher) {
        watchers.put(prefix, watcher);
        withPrefix(prefix).forEach(watcher::changed);
    }

    /** Sets a value, or removes it with null. Completes when every member has been told. */
    public CompletableFuture<Void> publish(String name, @Nullable Bytes value) {
        return tellOthers(List.of(write(name, value, false)));
    }

    /** As {@link #publish}, for a value that goes when this member does. Make the name this member's own. */
    public CompletableFuture<Void> publishPersonal(String name, @Nullable Bytes value) {
        return tellOthers(List.of(write(name, value, true)));
    }

    /** Sets a value that the others need not have before the next term. */
    public synchronized void noteIfAbsent(String name, Bytes value) {
        if (get(name) == null) {
            write(name, value, false);
        }
    }

    /** Removes a value, which the others need not know before the next term. */
    public synchronized void noteRemoved(String name) {
        if (get(name) != null) {
            write(name, null, false);
        }
    }

    /** Gives a member that is in no term yet some values, which it forgets as it joins: their author is no member. */
    public CompletableFuture<Bytes> lend(UUID newcomer, Collection<String> names, Bytes value) {
        UUID nobody = UUID.randomUUID();
        List<Item> lent = names.stream()
                .map(name -> new Item(name, 0, nobody, true, value))
                .toList();
        return node.peers()
                .askNewcomer(
                        newcomer,
                        TOPIC,
                        new Out().writeList(lent, Item::writeTo).toBytes());
    }

    /** As {@link #noteIfAbsent}, for a value that goes when this member does. */
    void notePersonal(String name, Bytes value) {
        write(name, value, true);
    }

    public synchronized @Nullable Bytes get(String name) {
        Item item = items.get(name);
        return item == null ? null : item.value();
    }

    /** By name without the prefix, in the order in which they were written. */
    public synchronized Map<String, Bytes> withPrefix(String prefix) {
        Map<String, Bytes> found = new LinkedHashMap<>();
        List<Item> matching = new ArrayList<>(
                items.subMap(prefix, prefix + Character.MAX_VALUE).values());
        matching.sort(Comparator.comparingLong(Item::stamp).thenComparing(Item::author));
        for (Item item : matching) {
            if (item.value() != null) {
                found.put(item.name().substring(prefix.length()), item.value());
            }
        }
        return found;
    }

    synchronized List<Item> items() {
        return List.copyOf(items.values());
    }

    static List<Item> latest(List<Item> all) {
        Map<String, Item> latest = new HashMap<>();
        all.forEach(item -> latest.merge(item.name(), item, (a, b) -> b.isAfter(a) ? b : a));
        return List.copyOf(latest.values());
    }

    synchronized void absorb(List<Item> known, Term term) {
        if (term.shrunk() || term.merged()) {
            passing.broken();
        }
        Predicate<Item> departed = item -> item.personal() && !term.contains(item.author());
        absorb(known.stream().filter(departed.negate()).toList());
        for (Item item : items()) {
            if (departed.test(item)) {
                untold = item.name();
                forget(item);
                tellWatchers(item.name(), null);
            }
        }
    }

    /** Sends on what was written after the survey, which a joining member has missed. */
    void share(List<Item> inTable, Term term) {
        Set<Item> shared = new HashSet<>(inTable);
        List<Item> missed =
                items().stream().filter(item -> !shared.contains(item)).toList();
        if (!missed.isEmpty() && term.members().size() > 1) {
            tellOthers(missed);
        }
    }

    private synchronized Item write(String name, @Nullable Bytes value, boolean personal) {
        Item item = new Item(name, Math.max(lastStamp + 1, node.clock().wallTime()), node.self(), personal, value);
        absorb(List.of(item));
        return item;
    }

    private synchronized void absorb(List<Item> incoming) {
        if (untold != null) {
            tellWatchers(untold, get(untold));
        }
        for (Item item : incoming) {
            lastStamp = Math.max(lastStamp, item.stamp());
            Item known = items.get(item.name());
            if (known == null || item.isAfter(known)) {
                untold = item.name();
                items.put(item.name(), item);
                passing.written(item, known == null);
                if (known != null) {
                    removals.remove(known);
                }
                if (item.value() == null) {
                    removals.add(item);
                }
                tellWatchers(item.name(), item.value());
            }
        }
        while (removals.size() > MOST_REMOVALS) {
            forget(removals.first());
        }
    }

    /** About once a second. */
    synchronized void forgetPassing() {
        passing.secondPassed(removal -> {
            if (removal.equals(items.get(removal.name()))) {
                forget(removal);
            }
        });
    }

    private void forget(Item item) {
        items.remove(item.name());
        removals.remove(item);
        passing.forgotten(item.name());
    }

    private void tellWatchers(String name, @Nullable Bytes value) {
        try {
            watchers.forEach((prefix, watcher) -> {
                if (name.startsWith(prefix)) {
                    watcher.changed(name.substring(prefix.length()), value);
                }
            });
        } catch (RuntimeException e) {
            untold = null;
            throw e;
        }
        untold = null;
    }

    private CompletableFuture<Void> tellOthers(List<Item> written) {
        return node.peers()
                .askOthers(TOPIC, new Out().writeList(written, Item::writeTo).toBytes());
    }
}
