package io.mapgrid.internal.definition;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.names.ReservedMaps;
import io.mapgrid.internal.partition.Durability;
import io.mapgrid.internal.partition.Lane;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What the members of a term have agreed of all maps.
 *
 * @param declarers the oldest first
 * @param locations of the maps that are not simply in the lane that their definition asks for
 * @param lanes those that maps use or may use
 * @param backlogged the maps that had pending writes when the term began
 * @param lastMajority the latest term of this line that had protected maps and a majority for them, or 0
 * @param mayUseDisk false beside release 0.1, which knows no durable lane
 */
public record Agreement(
        long term,
        List<Declarer> declarers,
        Map<String, Location> locations,
        Set<Lane> lanes,
        Set<String> backlogged,
        long lastMajority,
        boolean mayUseDisk) {

    /** For a member that has nobody to agree with: before it joins, and under a coordinator of release 0.1. */
    public static Agreement ofOwn(UUID self, String address, long since, Declaration declaration) {
        return new Agreement(
                0,
                List.of(new Declarer(self, address, since, Declarer.Standing.PRESENT, declaration)),
                Map.of(),
                declaration.all().map(MapDefinition::lane).collect(Collectors.toUnmodifiableSet()),
                Set.of(),
                0,
                false);
    }

    /** Keeps the lanes that an earlier agreement gave to maps, since nothing can move until there is a new one. */
    public Agreement keepingLanesOf(Agreement earlier, Collection<String> maps) {
        Map<String, Location> kept = new HashMap<>();
        maps.forEach(map -> kept.put(map, earlier.locationOf(map)));
        kept.entrySet().removeIf(entry -> entry.getValue().equals(locationOf(entry.getKey())));
        return new Agreement(
                earlier.term, declarers, kept, earlier.lanes, earlier.backlogged, earlier.lastMajority, false);
    }

    public DefinitionInForce definitionOf(String map) {
        Declarer decider = deciderOf(map);
        MapDefinition decided = decider.declaration().definitionOf(map);
        // From the oldest, so that the youngest member's store comes last.
        Map<Long, StoreDefinition> stores = new LinkedHashMap<>();
        for (Declarer declarer : declarers) {
            StoreDefinition store = storeOf(declarer, map);
            if (store != null && declarer.standing() == Declarer.Standing.PRESENT) {
                stores.remove(store.id());
                stores.put(store.id(), store);
            }
        }
        StoreDefinition own = decided.store();
        if (own != null && stores.remove(own.id()) != null) {
            stores.put(own.id(), own);
        }
        // The store of a missing member is called only where the map would otherwise have none.
        if (stores.isEmpty()) {
            youngest(declaration -> declaration.definitionOf(map).store() != null)
                    .map(missing -> storeOf(missing, map))
                    .ifPresent(store -> stores.put(store.id(), store));
        }
        MapDefinition settings = decided.with(
                stores.values().stream().reduce((older, younger) -> younger).orElse(null));
        return new DefinitionInForce(
                settings,
                List.copyOf(stores.keySet()),
                owedStores(map, stores.keySet()),
                providersOf(map),
                locationOf(map),
                backlogged.contains(map),
                decider.id());
    }

    /**
     * A missing member that is younger than every present one with a store was bringing its own in. That store will be loaded
     * from when the deploy goes on, so it must not miss a write. An older member's store is on its way out.
     */
    private List<Long> owedStores(String map, Set<Long> inForce) {
        Set<Long> owed = new LinkedHashSet<>();
        for (Declarer declarer : declarers) {
            StoreDefinition store = storeOf(declarer, map);
            if (store != null && declarer.standing() == Declarer.Standing.PRESENT) {
                owed.clear();
            } else if (store != null
                    && declarer.standing() == Declarer.Standing.MISSING
                    && !inForce.contains(store.id())) {
                owed.add(store.id());
            }
        }
        owed.addAll(inForce);
        return List.copyOf(owed);
    }

    /** The youngest that names the map; else the youngest that configures {@code default}; else any, as all are alike. */
    Declarer deciderOf(String map) {
        return youngest(declaration -> declaration.names(map))
                .or(() -> youngest(Declaration::hasDefault))
                .or(() -> youngest(declaration -> true))
                .orElseThrow();
    }

    private Optional<Declarer> youngest(Predicate<Declaration> test) {
        return declarers.stream()
                .filter(declarer -> declarer.votes() && test.test(declarer.declaration()))
                .reduce((older, younger) -> younger);
    }

    Lane wantedLane(String map) {
        MapDefinition decided = deciderOf(map).declaration().definitionOf(map);
        return hasDirectoriesFor(map) ? decided.lane().with(decided.durability()) : decided.lane();
    }

    /** Whether every member that has a say in the map has a directory. In a deploy that adds them, that is once the last has. */
    boolean hasDirectoriesFor(String map) {
        boolean named = isNamed(map);
        return mayUseDisk
                && declarers.stream()
                        .anyMatch(declarer -> declarer.declaration().hasDirectory())
                && youngest(declaration -> declaration.lacksDirectory() && (!named || declaration.names(map)))
                        .isEmpty();
    }

    boolean isNamed(String map) {
        return youngest(declaration -> declaration.names(map)).isPresent();
    }

    boolean hasDefault() {
        return youngest(Declaration::hasDefault).isPresent();
    }

    /** Whether a member whose declarations count has compression for any map. */
    public boolean declaresCompression() {
        return youngest(declaration -> declaration.all().anyMatch(MapDefinition::compresses))
                .isPresent();
    }

    /** What is kept on disk of the map, once it has moved. */
    public Durability durabilityOf(String map) {
        return locationOf(map).lane().durability();
    }

    Location locationOf(String map) {
        if (map.equals(ReservedMaps.LOCKS)) {
            return Location.in(Lane.LOCKS);
        }
        Location exception = locations.get(map);
        return exception != null ? exception : Location.in(wantedLane(map));
    }

    private Map<Long, DefinitionInForce.Providers> providersOf(String map) {
        Map<Long, Map<Declarer, StoreDefinition>> byStore = new HashMap<>();
        declarers.stream()
                .sorted(Comparator.comparing(declarer -> !declarer.votes()))
                .forEach(declarer -> {
                    StoreDefinition store = storeOf(declarer, map);
                    if (store != null) {
                        byStore.computeIfAbsent(store.id(), unused -> new LinkedHashMap<>())
                                .put(declarer, store);
                    }
                });
        Map<Long, DefinitionInForce.Providers> providers = new HashMap<>();
        byStore.forEach((id, stores) -> providers.put(id, providersAmong(stores)));
        return Map.copyOf(providers);
    }

    private static DefinitionInForce.Providers providersAmong(Map<Declarer, StoreDefinition> stores) {
        String name = stores.values().iterator().next().name();
        List<StoreDefinition> all = List.copyOf(stores.values());
        stores.keySet().removeIf(declarer -> !declarer.isInReach());
        List<UUID> preferred = new ArrayList<>();
        List<UUID> others = new ArrayList<>();
        stores.forEach((declarer, store) ->
                (stores.values().stream().anyMatch(store::isNarrowerThan) ? others : preferred).add(declarer.id()));
        return new DefinitionInForce.Providers(
                name,
                List.copyOf(preferred),
                List.copyOf(others),
                stores.values().stream().allMatch(store -> all.stream().anyMatch(store::isNarrowerThan)));
    }

    private static @Nullable StoreDefinition storeOf(Declarer declarer, String map) {
        return declarer.declaration().definitionOf(map).store();
    }

    /** Whether a member that has vanished still has a vote. */
    public boolean countsMissingMember() {
        return declarers.stream().anyMatch(declarer -> !declarer.isInReach());
    }

    /** The names and patterns, {@code default} among them, for which a member declares a store. */
    public Set<String> namesWithStores() {
        Set<String> names = new TreeSet<>();
        for (Declarer declarer : declarers) {
            Stream.concat(Stream.of("default"), declarer.declaration().named().keySet().stream())
                    .filter(name -> declarer.votes() && storeOf(declarer, name) != null)
                    .forEach(names::add);
        }
        return names;
    }

    boolean includes(UUID member) {
        return declarers.stream()
                .anyMatch(declarer -> declarer.isInReach() && declarer.id().equals(member));
    }

    /** The maps that are changing lanes. */
    public List<String> moving() {
        return locations.entrySet().stream()
                .filter(map -> map.getValue().isMoving())
                .map(Map.Entry::getKey)
                .toList();
    }

    public Bytes toBytes() {
        // Members of one release declare the same, which is written once.
        List<Declaration> distinct =
                declarers.stream().map(Declarer::declaration).distinct().toList();
        return new Out(1024)
                .writeLong(term)
                .writeList(distinct, Declaration::writeTo)
                .writeList(
                        declarers,
                        (declarer, to) -> to.writeUuid(declarer.id())
                                .writeString(declarer.address())
                                .writeLong(declarer.since())
                                .writeEnum(declarer.standing())
                                .writeInt(distinct.indexOf(declarer.declaration())))
                .writeList(
                        locations.entrySet(), (entry, to) -> entry.getValue().writeTo(to.writeString(entry.getKey())))
                .writeList(lanes, (lane, to) -> to.writeInt(lane.id()))
                .writeList(backlogged, (map, to) -> to.writeString(map))
                .writeLong(lastMajority)
                .writeBoolean(mayUseDisk)
                .toBytes();
    }

    public static Agreement of(Bytes bytes) {
        In in = new In(bytes);
        long term = in.readLong();
        List<Declaration> distinct = in.readList(Declaration::read);
        List<Declarer> declarers = in.readList(from -> new Declarer(
                from.readUuid(),
                from.readString(),
                from.readLong(),
                from.readEnum(Declarer.Standing.values()),
                distinct.get(from.readInt())));
        Map<String, Location> locations = new HashMap<>();
        in.readList(from -> Map.entry(from.readString(), Location.read(from)))
                .forEach(entry -> locations.put(entry.getKey(), entry.getValue()));
        return new Agreement(
                term,
                declarers,
                locations,
                Set.copyOf(in.readList(from -> Lane.withId(from.readInt()))),
                Set.copyOf(in.readList(In::readString)),
                in.readLong(),
                in.hasMore() && in.readBoolean());
    }
}
