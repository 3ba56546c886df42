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
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Every map that this member has used, held a part of, or heard of. It makes them, and tells their parts of their life. */
public final class MapDirectory {

    /** Told when one of a map's registry items changes; see {@link Registry.Watcher} for what it may do. */
    public interface ItemWatcher<T> {
        void changed(T map, String item, @Nullable Bytes value);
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

    public MapDirectory(GridConfig config, Node node, MapDefinitions definitions) {
        this.config = config;
        this.node = node;
        this.definitions = definitions;
        node.registry().watch(CACHE + '/', (name, value) -> get(mapOf(name)).setCache(value != null));
        node.peers().respond(DESTROY, (sender, map) -> {
            get(map).hooks().parts.forEach(MapPart::destroyed);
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
        return known != null ? known : create(new String(id.toArray(), StandardCharsets.UTF_8));
    }

    private ShardedMap create(String name) {
        synchronized (maps) {
            ShardedMap map = find(name);
            if (map == null) {
                DefinitionInForce definition = definitions.agreement().definitionOf(name);
                map = new ShardedMap(
                        name,
                        config.map(name),
                        definitions.declared(name),
                        definition,
                        new MapPartitions(node, definition.location()),
                        node.clock(),
                        node.workers().bounded(WORKERS_OF_A_MAP));
                for (Function<ShardedMap, ?> factory : factories) {
                    map.addPart(factory.apply(map));
                }
                maps.put(map.id(), map);
            }
            return map;
        }
    }

    public @Nullable ShardedMap find(String name) {
        return maps.get(ShardedMap.idOf(name));
    }

    public Collection<ShardedMap> all() {
        return maps.values();
    }

    /** Watches one kind of {@link ShardedMap#registryName}. Destroying a map removes all its items of the kind. */
    public void watch(String kind, ItemWatcher<ShardedMap> watcher) {
        itemKinds.add(kind);
        node.registry()
                .watch(
                        kind + '/',
                        (name, value) ->
                                watcher.changed(get(mapOf(name)), name.substring(name.indexOf('\0') + 1), value));
    }

    private static String mapOf(String registryName) {
        return registryName.substring(0, registryName.indexOf('\0'));
    }

    /** Tells the cluster that the map is a cache: unless it has a store, it is emptied when a split heals. */
    public void markAsCache(ShardedMap map) {
        if (!map.isCache()) {
            node.registry().publish(map.registryName(CACHE, ""), Bytes.EMPTY);
        }
    }

    /** The last step of destroying a map: every member forgets what was registered for it. */
    public void forget(ShardedMap map) {
        Registry registry = node.registry();
        for (String kind : itemKinds) {
            for (String item : registry.withPrefix(map.registryName(kind, "")).keySet()) {
                Futures.join(registry.publish(map.registryName(kind, item), null));
            }
        }
        map.hooks().parts.forEach(MapPart::destroyed);
        Futures.join(node.peers().askOthers(DESTROY, map.id()));
    }

    /** On the control thread, while every partition is frozen: gives the maps the term's definitions. */
    public void termAgreed(Term term) {
        List<ShardedMap> known;
        synchronized (maps) {
            known = List.copyOf(maps.values());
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
