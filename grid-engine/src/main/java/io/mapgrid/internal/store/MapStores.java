package io.mapgrid.internal.store;

import io.mapgrid.GridSerializationException;
import io.mapgrid.MapStoreException;
import io.mapgrid.SplitBrainProtectionException;
import io.mapgrid.internal.call.ObservedCall;
import io.mapgrid.internal.call.Observers;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Text;
import io.mapgrid.internal.codec.UnreadableException;
import io.mapgrid.internal.definition.DefinitionInForce;
import io.mapgrid.internal.definition.StoreDefinition;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Peers;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The stores that are in force for one map, wherever they are. A call goes to this member's own store if it has that
 * one, and otherwise to a member that has. Thread-safe; whatever reaches a store blocks.
 */
public final class MapStores {

    /** A write failed, and yet a store may have it: another of the map's did take it, or a member left during the call. */
    public static final class PartlyWrittenException extends RuntimeException {
        private static final long serialVersionUID = 1;

        public PartlyWrittenException(Throwable cause) {
            super(cause.toString(), cause);
        }
    }

    private interface StoreCall<T> {
        T on(StoreCalls store, boolean whole);
    }

    private static final Logger log = LoggerFactory.getLogger(MapStores.class);

    /** The result of a call that handed each of its rows to a call of its own, and so dropped no field itself. */
    private static final Object ROW_BY_ROW = new Object();

    private final String name;
    private final Bytes map;
    private final Supplier<DefinitionInForce> definition;
    private final @Nullable LocalStore own;
    private final Node node;
    private final Supplier<ObservedCall> delegatedCall;
    private final Map<Long, StoreCalls.Traits> traits = new ConcurrentHashMap<>(2);
    private final AtomicBoolean warnedOfFields = new AtomicBoolean();
    private volatile boolean failing;

    /** @param own the store of this member's settings, if they give the map one */
    public MapStores(
            String name,
            Bytes map,
            Supplier<DefinitionInForce> definition,
            @Nullable LocalStore own,
            Node node,
            Observers observers) {
        this.delegatedCall = () -> observers.delegatedStoreCall(name);
        this.name = Text.printable(name);
        this.map = map;
        this.definition = definition;
        this.own = own;
        this.node = node;
    }

    public DefinitionInForce definition() {
        return definition.get();
    }

    public @Nullable LocalStore own() {
        return own;
    }

    int loadBatchSize() {
        StoreDefinition store = definition().settings().store();
        return store == null ? 1 : store.loadBatchSize();
    }

    /** Whether it is known what kind each store is, as far as a member in reach has it. */
    public boolean isOpen() {
        DefinitionInForce current = definition();
        for (Long id : current.storeIds()) {
            if (!traits.containsKey(id) && !current.providersOf(id).isEmpty()) {
                return false;
            }
        }
        return true;
    }

    public void open() {
        DefinitionInForce current = definition();
        current.storeIds().stream()
                .filter(id -> !current.providersOf(id).isEmpty())
                .forEach(this::traitsOf);
    }

    private StoreCalls.Traits traitsOf(long id) {
        StoreCalls.Traits known = traits.get(id);
        if (known == null) {
            known = route(id, false, (store, whole) -> store.traits());
            traits.put(id, known);
        }
        return known;
    }

    /** False if the map has no store, or only such as are known just to load. */
    public boolean isWritable() {
        for (Long id : definition().storeIds()) {
            StoreCalls.Traits known = traits.get(id);
            if (known == null || known.writable()) {
                return true;
            }
        }
        return false;
    }

    /** Once open: whether the store that the map loads from keeps expiry times. */
    public boolean keepsExpiry() {
        StoreDefinition store = definition().settings().store();
        StoreCalls.Traits known = store == null ? null : traits.get(store.id());
        return known != null && known.keepsExpiry();
    }

    /** Once open: whether some store wants to see a value before the map accepts it. */
    boolean validates() {
        for (Long id : definition().storeIds()) {
            if (validates(id)) {
                return true;
            }
        }
        return false;
    }

    private boolean validates(long id) {
        StoreCalls.Traits known = traits.get(id);
        return known != null && known.writable() && known.validates();
    }

    /** Leaves out a store that nobody can ask. If that one refuses the row later, the write is listed as refused. */
    void validate(Row row) {
        DefinitionInForce current = definition();
        for (long id : current.storeIds()) {
            for (UUID member : validates(id) ? inOrderOfChoice(current.providersOf(id)) : List.<UUID>of()) {
                try {
                    storeOn(member).validate(row);
                    break;
                } catch (UnreadableException | Peers.MemberLeftException | SplitBrainProtectionException e) {
                    log.debug("Member {} could not check a value of map '{}'", member, name, e);
                }
            }
        }
    }

    private StoreCalls storeOn(UUID member) {
        return own != null && node.isSelf(member) ? own : new RemoteStore(map, member, node, delegatedCall);
    }

    /** Whether the latest call that this member made or asked for failed. */
    public boolean isFailing() {
        return failing;
    }

    /** The stores have changed, or what they failed on is gone, so the latest call says nothing. */
    public void forgetFailure() {
        failing = false;
        if (own != null) {
            own.meter().forgetFailure();
        }
    }

    public @Nullable Row load(Bytes key) {
        return fromSource((store, whole) -> Optional.ofNullable(store.load(key)), Optional.<Row>empty())
                .orElse(null);
    }

    public Map<Bytes, Row> loadAll(List<Bytes> keys) {
        return fromSource((store, whole) -> store.loadAll(keys), Map.of());
    }

    /** Starts over if the map loses the store that it loads from during a call that fails. */
    private <T> T fromSource(StoreCall<T> call, T withoutStore) {
        for (StoreDefinition source = definition().settings().store();
                source != null;
                source = definition().settings().store()) {
            try {
                return call(source.id(), false, call);
            } catch (RuntimeException e) {
                if (definition().storeIds().contains(source.id())) {
                    throw e;
                }
            }
        }
        return withoutStore;
    }

    /** Stores or deletes one row in each of the stores, and returns the value as the last has left it. */
    public @Nullable Bytes write(List<Long> stores, Row row) {
        Bytes kept = row.value();
        boolean taken = false;
        for (long id : stores) {
            try {
                if (isWritable(id)) {
                    kept = call(id, row.value() != null, (store, whole) -> Optional.ofNullable(store.write(row, whole)))
                            .orElse(null);
                    taken = true;
                }
            } catch (RuntimeException e) {
                throw taken || e.getCause() instanceof Peers.MemberLeftException ? new PartlyWrittenException(e) : e;
            }
        }
        return kept;
    }

    /** As {@link StoreCalls#writeAll}. A row is done once the last of the stores has it. */
    public void writeAll(List<Long> stores, List<Row> rows, Consumer<Row> done) {
        List<Long> writable = stores.stream().filter(this::isWritable).toList();
        if (writable.isEmpty()) {
            rows.forEach(done);
        }
        for (int i = 0; i < writable.size(); i++) {
            writeAll(writable.get(i), rows, i == writable.size() - 1 ? done : row -> {});
        }
    }

    private void writeAll(long id, List<Row> rows, Consumer<Row> done) {
        Set<Row> written = Collections.newSetFromMap(new IdentityHashMap<>(rows.size()));

        call(id, rows.stream().anyMatch(row -> row.value() != null), (store, whole) -> {
            List<Row> left = written.isEmpty()
                    ? rows
                    : rows.stream().filter(row -> !written.contains(row)).toList();
            Consumer<Row> note = done.andThen(written::add);
            if (!whole) {
                // No one member can read all of them whole, but for each there may be one.
                left.forEach(row -> {
                    write(List.of(id), row);
                    note.accept(row);
                });
                return ROW_BY_ROW;
            }
            if (!left.isEmpty()) {
                store.writeAll(left, whole, note);
            }
            return true;
        });
    }

    /** Blocks until the store is open. */
    boolean isWritable(long id) {
        try {
            return traitsOf(id).writable();
        } catch (RuntimeException | Error e) {
            failing = true;
            throw e;
        }
    }

    private <T> T call(long id, boolean storesValues, StoreCall<T> call) {
        boolean failed = true;
        try {
            T result = route(id, storesValues, call);
            failed = false;
            return result;
        } finally {
            failing = failed;
        }
    }

    /**
     * Tries the store's members in turn for one that has every field of the values, and then for one that has the classes.
     * Values go first to the members with the fewest fields. One with more would store an older value's missing field as
     * null or zero, over what the row has.
     */
    private <T> T route(long id, boolean storesValues, StoreCall<T> call) {
        DefinitionInForce.Providers providers = definition().providersOf(id);
        List<UUID> members = inOrderOfChoice(providers);
        List<UUID> firstRound = storesValues ? narrowestFirst(members, providers) : members;
        Peers.MemberLeftException left = null;
        GridSerializationException unreadable = null;
        // A member that has more fields and is out of reach may be back soon.
        for (int attempt = 0; attempt < (providers.lackFields() ? 1 : 2) * members.size(); attempt++) {
            if (attempt < members.size()
                    && unreadable != null
                    && storesValues
                    && providers.others().contains(firstRound.get(attempt))) {
                // One member of the older version has said that it lacks a field, so the others need not be asked.
                continue;
            }
            boolean whole = attempt < members.size();
            if (!whole
                    && left != null
                    && unreadable != null
                    && definition().providersOf(id).lackFields()) {
                // The member that left had the field, and may be back.
                throw new MapStoreException(
                        "The member that could store a value of map '" + name + "' has left. "
                                + unreadable.getMessage(),
                        left);
            }
            UUID member = (whole ? firstRound : members).get(attempt % members.size());
            try {
                T result = call.on(storeOn(member), whole);
                if (!whole && !ROW_BY_ROW.equals(result) && unreadable != null && !warnedOfFields.getAndSet(true)) {
                    log.warn(
                            "Rows of map '{}' are stored without a field that no member's classes have any more: {}",
                            name,
                            unreadable.getMessage());
                }
                return result;
            } catch (UnreadableException e) {
                unreadable = e.reason();
            } catch (Peers.MemberLeftException e) {
                left = e;
                // So that whoever decides what to do next sees the definition of the term that it left.
                node.awaitTermStarted();
            } catch (RuntimeException e) {
                throw left == null
                        ? e
                        : new MapStoreException(
                                "The store of map '" + name + "' failed with " + e
                                        + ", after a member left during the same call",
                                left);
            }
        }
        if (unreadable != null && left == null) {
            throw unreadable;
        }
        throw left == null
                ? new MapStoreException(noProvider(providers))
                : new MapStoreException(noProvider(providers), left);
    }

    /** For when no member in reach has the store that the map loads from. */
    public MapStoreException noProvider() {
        DefinitionInForce current = definition();
        StoreDefinition store = current.settings().store();
        return new MapStoreException(noProvider(current.providersOf(store == null ? 0 : store.id())));
    }

    private String noProvider(DefinitionInForce.Providers providers) {
        return "No member in reach has the store of map '" + name + "' (" + Text.printable(providers.store())
                + "). Start an instance that declares it in grid.maps." + name
                + ".map-store or, if the map is to do without it, call Grid.acceptLostPartitions()";
    }

    private List<UUID> inOrderOfChoice(DefinitionInForce.Providers providers) {
        List<UUID> members = new ArrayList<>(providers.preferred());
        if (members.remove(node.self())) {
            members.add(0, node.self());
        } else {
            // Each owner starts at another, so that they share the work.
            Collections.rotate(members, node.self().hashCode());
            Set<UUID> leaving = node.term().leaving();
            members.sort(Comparator.comparing(leaving::contains));
        }
        members.addAll(providers.others());
        return members;
    }

    private List<UUID> narrowestFirst(List<UUID> members, DefinitionInForce.Providers providers) {
        if (providers.others().isEmpty()) {
            return members;
        }
        List<UUID> order = new ArrayList<>(members);
        order.sort(Comparator.comparingInt(
                member -> providers.others().contains(member) ? (node.isSelf(member) ? 0 : 1) : 2));
        return order;
    }
}
