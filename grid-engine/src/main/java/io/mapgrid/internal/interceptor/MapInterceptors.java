package io.mapgrid.internal.interceptor;

import io.mapgrid.MapInterceptor;
import io.mapgrid.event.EntryEventType;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.interceptor.InterceptorLink.Step;
import io.mapgrid.internal.partition.Futures;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Term;
import io.mapgrid.internal.shard.ChangeObserver;
import io.mapgrid.internal.shard.Injector;
import io.mapgrid.internal.shard.MapHooks;
import io.mapgrid.internal.shard.MapPart;
import io.mapgrid.internal.shard.ObservedChange;
import io.mapgrid.internal.shard.ShardedMap;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A map's interceptors, in the order in which they were first added. Each member that adds one says so in the registry,
 * and the interceptor lasts while one of those members does.
 */
public final class MapInterceptors implements ChangeObserver, MapHooks.WriteFilter, MapPart {

    static final String KIND = "member-interceptor";

    /** As release 0.1 registers an interceptor, with no word of who added it. Counts only while such a member is there. */
    static final String OLD_KIND = "interceptor";

    /** One member's addition of one interceptor. */
    private record Addition(UUID member, String id, long rank, Bytes encoded) {

        static Addition of(Bytes bytes) {
            In in = new In(bytes);
            return new Addition(in.readUuid(), in.readString(), in.readLong(), in.readBytes());
        }

        Bytes toBytes() {
            return new Out()
                    .writeUuid(member)
                    .writeString(id)
                    .writeLong(rank)
                    .writeBytes(encoded)
                    .toBytes();
        }

        String item() {
            return member + " " + id;
        }
    }

    private static final Logger log = LoggerFactory.getLogger(MapInterceptors.class);

    private final ShardedMap map;
    private final Executor completions;
    private final Node node;
    private final Injector injector;
    private volatile List<InterceptorLink> chain = List.of();
    private volatile boolean everRegistered;

    MapInterceptors(ShardedMap map, Node node, Executor completions, Injector injector) {
        this.completions = completions;

        this.map = map;
        this.node = node;
        this.injector = injector;
    }

    /** Equal interceptors get the same id, so that each member may add its own at start-up. */
    public String add(MapInterceptor interceptor) {
        String id = interceptor.getClass().getName() + '@' + Integer.toHexString(interceptor.hashCode());
        List<Addition> known = additions();
        long rank = known.stream()
                .filter(other -> other.id().equals(id))
                .mapToLong(Addition::rank)
                .findAny()
                .orElseGet(
                        () -> 1 + known.stream().mapToLong(Addition::rank).max().orElse(0));
        Addition addition = new Addition(node.self(), id, rank, node.codec().encodeFunction(interceptor));
        Futures.join(node.registry().publishPersonal(map.registryName(KIND, addition.item()), addition.toBytes()));
        Futures.join(showToOldRelease(addition));
        return id;
    }

    public boolean remove(String id) {
        List<String> names = new ArrayList<>();
        additions().stream()
                .filter(addition -> addition.id().equals(id))
                .forEach(addition -> names.add(map.registryName(KIND, addition.item())));
        if (node.registry().get(map.registryName(OLD_KIND, id)) != null) {
            names.add(map.registryName(OLD_KIND, id));
        }
        names.forEach(name -> Futures.join(node.registry().publish(name, null)));
        return !names.isEmpty();
    }

    /** Takes back what this member has added. Completes when the others know. */
    Stream<CompletableFuture<Void>> withdraw() {
        return !everRegistered
                ? Stream.empty()
                : additions().stream()
                        .filter(addition -> node.isSelf(addition.member()))
                        .map(addition ->
                                node.registry().publishPersonal(map.registryName(KIND, addition.item()), null));
    }

    private CompletableFuture<Void> showToOldRelease(Addition addition) {
        String name = map.registryName(OLD_KIND, addition.id());
        return node.term().oldRelease().isEmpty() || node.registry().get(name) != null
                ? CompletableFuture.completedFuture(null)
                : node.registry().publishPersonal(name, addition.encoded());
    }

    private List<Addition> additions() {
        return node.registry().withPrefix(map.registryName(KIND, "")).values().stream()
                .map(Addition::of)
                .toList();
    }

    @Override
    public void termStarted(Term term) {
        if (everRegistered) {
            additions().stream()
                    .filter(addition -> node.isSelf(addition.member()))
                    .forEach(this::showToOldRelease);
            registered();
        }
    }

    void registered() {
        everRegistered = true;
        // The registry's monitor, as its watchers hold it: so the last to look at the registry is the last to write.
        synchronized (node.registry()) {
            Map<String, InterceptorLink> byId = new LinkedHashMap<>();
            if (!node.term().oldRelease().isEmpty()) {
                node.registry()
                        .withPrefix(map.registryName(OLD_KIND, ""))
                        .forEach(
                                (id, encoded) -> byId.put(id, new InterceptorLink(node, injector, encoded, List.of())));
            }
            additions().stream()
                    .sorted(Comparator.comparingLong(Addition::rank))
                    .collect(Collectors.groupingBy(Addition::id, LinkedHashMap::new, Collectors.toList()))
                    .forEach((id, same) -> byId.put(
                            id,
                            new InterceptorLink(
                                    node,
                                    injector,
                                    same.get(0).encoded(),
                                    same.stream().map(Addition::member).toList())));
            chain = List.copyOf(byId.values());
            if (!isActive()) {
                map.removeObserver(this);
            } else {
                map.addObserver(this);
            }
        }
    }

    @Override
    public boolean isActive() {
        return !chain.isEmpty();
    }

    /** On the caller: the value that a read returns. */
    @SuppressWarnings("unchecked") // The map's types are the user's word.
    public <V> @Nullable V afterRead(@Nullable V value) {
        List<InterceptorLink> links = chain;
        if (links.isEmpty()) {
            return value;
        }
        Object result = value;
        for (InterceptorLink link : links) {
            result = link.runOnObject(Step.GET, result);
        }
        for (InterceptorLink link : links) {
            link.runOnObject(Step.AFTER_GET, result);
        }
        return (V) result;
    }

    @Override
    public @Nullable Bytes beforeWrite(@Nullable Bytes old, @Nullable Bytes value) {
        Bytes result = value == null ? old : value;
        for (InterceptorLink link : chain) {
            result = value == null ? link.run(Step.REMOVE, null, result) : link.run(Step.PUT, old, result);
        }
        return result;
    }

    @Override
    public void observe(ObservedChange change) {
        EntryEventType type = change.type();
        if (type == EntryEventType.ADDED || type == EntryEventType.UPDATED || type == EntryEventType.REMOVED) {
            List<InterceptorLink> links = chain;
            completions.execute(() -> afterWrite(links, change.oldValue(), change.value()));
        }
    }

    @Override
    public @Nullable Bytes beforeProcessing(@Nullable Bytes value) {
        Bytes result = value;
        for (InterceptorLink link : chain) {
            result = link.run(Step.GET, null, result);
        }
        return result;
    }

    /** The row may be the interceptors' own work, so it takes their result only if a second pass would do no harm. */
    @Override
    public Bytes beforeLoad(@Nullable Bytes old, Bytes row) {
        Bytes once = Objects.requireNonNull(beforeWrite(old, row));
        try {
            return once.equals(row) || once.equals(beforeWrite(old, once)) ? once : row;
        } catch (RuntimeException refusedItsOwnResult) {
            return row;
        }
    }

    @Override
    public void afterLoad(Bytes value) {
        List<InterceptorLink> links = chain;
        completions.execute(() -> afterWrite(links, null, value));
    }

    private void afterWrite(List<InterceptorLink> links, @Nullable Bytes old, @Nullable Bytes value) {
        try {
            for (InterceptorLink link : links) {
                if (value != null) {
                    link.run(Step.AFTER_PUT, null, value);
                } else {
                    link.run(Step.AFTER_REMOVE, null, old);
                }
            }
        } catch (RuntimeException e) {
            log.warn("An interceptor of map '{}' failed after a write", map, e);
        }
    }
}
