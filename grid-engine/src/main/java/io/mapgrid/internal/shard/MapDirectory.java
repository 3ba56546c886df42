package io.mapgrid.internal.shard;

import io.mapgrid.config.GridConfig;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.definition.DefinitionInForce;
import io.mapgrid.internal.definition.MapDefinition;
import io.mapgrid.internal.definition.MapDefinitions;
import io.mapgrid.internal.partition.Futures;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Registry;
import io.mapgrid.internal.partition.Term;
import io.mapgrid.internal.shard.ShardedMap.Usage;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Every map that this member has used, held a part of, or heard of. It makes them, and tells their parts of their life.
 *
 * <p>A map that was destroyed and has stayed empty is <em>released</em>: it gets no ticks, and is referred to only weakly.
 * Users may keep a destroyed map and use it again, so a name never has two {@link ShardedMap}s at once.
 */
public final class MapDirectory {

    /** Told when one of a map's registry items changes; see {@link Registry.Watcher} for what it may do. */
    public interface ItemWatcher<T> {
        void changed(T map, String item, @Nullable Bytes value);
    }

    private static final class Released extends WeakReference<ShardedMap> {
        final Bytes id;

        Released(ShardedMap map, ReferenceQueue<ShardedMap> collected) {
            super(map, collected);
            this.id = map.id();
        }
    }

    private static final int WORKERS_OF_A_MAP = 128;
    private static final String CACHE = "cache";
    private static final String DESTROY = "destroy";

    private final GridConfig config;
    private final Node node;
    private final MapDefinitions definitions;
    private final List<Function<ShardedMap, ?>> factories = new ArrayList<>();
    private final List<String> itemKinds = new CopyOnWriteArrayList<>();

    /** Its monitor makes a map either start with a new agreement, or be there to be told of it. */
    private final Map<Bytes, ShardedMap> maps = new ConcurrentHashMap<>();

    /** Guarded by the monitor of {@link #maps}. */
    private final Map<Bytes, Released> released = new TreeMap<>();

    private final ReferenceQueue<ShardedMap> collected = new ReferenceQueue<>();
    private final Queue<ShardedMap> destroyed = new ConcurrentLinkedQueue<>();
    private final AtomicLong version = new AtomicLong();

    public MapDirectory(GridConfig config, Node node, MapDefinitions definitions) {
        this.config = config;
        this.node = node;
        this.definitions = definitions;
        watch(CACHE, (map, item, value) -> map.setCache(value != null));
        node.peers().respond(DESTROY, (sender, map) -> {
            destroy(map);
            return CompletableFuture.completedFuture(Bytes.EMPTY);
        });
    }

    /**
     * Gives every map a part, made in the order of these calls, which all come before the member joins. A factory may run
     * under a partition's monitor or the registry's, so it has no effect outside the map.
     */
    public <T> PerMap<T> attach(Function<ShardedMap, T> factory) {
        factories.add(factory);
        return new PerMap<>(this, factories.size() - 1);
    }

    public ShardedMap get(String name) {
        return get(ShardedMap.idOf(name));
    }

    public ShardedMap get(Bytes id) {
        ShardedMap known = maps.get(id);
        if (known != null && known.isInUse()) {
            return known;
        }
        synchronized (maps) {
            ShardedMap map = maps.get(id);
            map = map != null ? map : retain(id);
            map = map != null ? map : create(new String(id.toArray(), StandardCharsets.UTF_8));
            map.lookUps++;
            return map;
        }
    }

    /** This member's user is about to use the map, perhaps after it was destroyed. */
    public void use(ShardedMap map) {
        if (!map.isInUse()) {
            synchronized (maps) {
                get(map.id()).setUsage(Usage.IN_USE);
            }
        }
        if (map.wasOpenedAsCache() && !map.isCache()) {
            markAsCache(map);
        }
    }

    private @Nullable ShardedMap retain(Bytes id) {
        Released reference = released.remove(id);
        ShardedMap map = reference == null ? null : reference.get();
        if (map != null) {
            map.hooks().parts.forEach(MapPart::retained);
            map.setUsage(Usage.DESTROYED);
            hold(map);
            destroyed.add(map);
        }
        return map;
    }

    private void hold(ShardedMap map) {
        maps.put(map.id(), map);
        version.incrementAndGet();
    }

    private ShardedMap create(String name) {
        DefinitionInForce definition = definitions.agreement().definitionOf(name);
        ShardedMap map = new ShardedMap(
                name,
                config.map(name),
                definitions.declared(name),
                definition,
                new MapPartitions(node, definition.location()),
                node.clock(),
                node.workers().bounded(WORKERS_OF_A_MAP));
        map.hooks().add(new MapHooks.CallListener() {
            @Override
            public void starting(boolean mayBlock) {
                use(map);
            }
        });
        for (Function<ShardedMap, ?> factory : factories) {
            map.addPart(factory.apply(map));
        }
        hold(map);
        return map;
    }

    public @Nullable ShardedMap find(String name) {
        return maps.get(ShardedMap.idOf(name));
    }

    public Collection<ShardedMap> all() {
        return maps.values();
    }

    /** Changes whenever {@link #all} does. */
    public long version() {
        return version.get();
    }

    /** Watches one kind of {@link ShardedMap#registryName}. Destroying a map removes all its items of the kind. */
    public void watch(String kind, ItemWatcher<ShardedMap> watcher) {
        itemKinds.add(kind);
        node.registry().watch(kind + '/', (name, value) -> {
            // The removal of an item brings no map into being.
            ShardedMap map = value != null ? get(mapOf(name)) : find(mapOf(name));
            if (map != null) {
                watcher.changed(map, name.substring(name.indexOf('\0') + 1), value);
            }
        });
    }

    private static String mapOf(String registryName) {
        return registryName.substring(0, registryName.indexOf('\0'));
    }

    /** Tells the cluster that the map is a cache: unless it has a store, it is emptied when a split heals. */
    public void markAsCache(ShardedMap map) {
        map.noteOpenedAsCache();
        if (!map.isCache()) {
            node.registry().publish(map.registryName(CACHE, ""), Bytes.EMPTY);
        }
    }

    /** The last step of destroying a map: every member forgets what was registered for it. */
    public void forget(ShardedMap map) {
        if (map.hasStore()) {
            // Until it hears this, an owner puts back the item which says that the emptied map lacks rows.
            destroyEverywhere(map);
        }
        Registry registry = node.registry();
        for (String kind : itemKinds) {
            for (String item : registry.withPrefix(map.registryName(kind, "")).keySet()) {
                Futures.join(registry.publish(map.registryName(kind, item), null));
            }
        }
        destroyEverywhere(map);
    }

    private void destroyEverywhere(ShardedMap map) {
        destroy(map.id());
        Futures.join(node.peers().askOthers(DESTROY, map.id()));
    }

    private void destroy(Bytes id) {
        ShardedMap map;
        synchronized (maps) {
            map = get(id);
            map.setUsage(Usage.DESTROYED);
            destroyed.add(map);
        }
        map.hooks().parts.forEach(MapPart::destroyed);
    }

    /** The next map that has been destroyed, and is not released yet. */
    @Nullable
    ShardedMap pollDestroyed() {
        return destroyed.poll();
    }

    boolean hasItems(ShardedMap map) {
        return itemKinds.stream()
                .anyMatch(kind ->
                        !node.registry().withPrefix(map.registryName(kind, "")).isEmpty());
    }

    /** As {@link #release}, for a map that another member uses again, or of which something cannot be let go. */
    boolean keep(ShardedMap map, long lookUps) {
        synchronized (maps) {
            if (map.lookUps == lookUps) {
                map.setUsage(Usage.IN_USE);
            }
            return map.isInUse();
        }
    }

    /** Says whether it did, which it does not if the map has been looked up since the count was taken. */
    boolean release(ShardedMap map, long lookUps) {
        synchronized (maps) {
            if (map.usage() != Usage.DESTROYED || map.lookUps != lookUps || map.shardCount.get() > 0) {
                return false;
            }
            map.setUsage(Usage.RELEASED);
            maps.remove(map.id());
            released.put(map.id(), new Released(map, collected));
            version.incrementAndGet();
            map.hooks().parts.forEach(MapPart::released);
            return true;
        }
    }

    void forgetCollected() {
        for (Reference<?> gone = collected.poll(); gone != null; gone = collected.poll()) {
            synchronized (maps) {
                released.remove(((Released) gone).id, gone);
            }
        }
    }

    /** On the control thread, while every partition is frozen: gives the maps the term's definitions. */
    public void termAgreed(Term term) {
        List<ShardedMap> known;
        synchronized (maps) {
            known = Stream.concat(
                            maps.values().stream(),
                            released.values().stream().map(Released::get).filter(Objects::nonNull))
                    .toList();
            definitions.adopt(term, known.stream().map(ShardedMap::name).toList());
        }
        for (ShardedMap map : known) {
            MapDefinition former = map.definition().settings();
            map.redefine(definitions.agreement().definitionOf(map.name()));
            if (!former.equals(map.definition().settings())) {
                node.workers().execute(() -> {
                    map.forEachShard(Shard::conform);
                    node.flush();
                });
            }
        }
        definitions.report();
    }

    public void termStarted(Term term) {
        all().forEach(map -> map.hooks().parts.forEach(part -> part.termStarted(term)));
    }

    public void close() {
        all().forEach(map -> map.hooks().parts.forEach(MapPart::close));
    }
}
