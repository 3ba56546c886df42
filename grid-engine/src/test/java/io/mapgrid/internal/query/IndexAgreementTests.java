package io.mapgrid.internal.query;

import static io.mapgrid.query.IndexType.HASH;
import static io.mapgrid.query.IndexType.SORTED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.query.Samples.Thing;
import io.mapgrid.query.IndexConfig;
import io.mapgrid.query.IndexType;
import io.mapgrid.query.Predicate;
import io.mapgrid.query.Predicates;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class IndexAgreementTests {

    record Item(boolean active, int price, String name) {}

    record Auction(List<Integer> bids) {
        public int getPrice() {
            return bids.get(0);
        }
    }

    record Exhausting(boolean heapIsFull) {
        public int getPrice() {
            if (heapIsFull) {
                throw new OutOfMemoryError("Thrown by a test");
            }
            return 3;
        }
    }

    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3})
    @Tag("slow")
    void everyKindOfIndexProposesAllThatAScanFinds(long seed) {
        Samples samples = new Samples(seed);
        List<IndexSet> sets = List.of(single(HASH), single(SORTED), composite(HASH), composite(SORTED));
        Map<Bytes, Map.Entry<Integer, Thing>> entries = new HashMap<>();
        int[] narrowed = new int[sets.size()];
        int[] matched = new int[sets.size()];
        for (int round = 0; round < 1500; round++) {
            for (int change = round == 0 ? 300 : 2; change > 0; change--) {
                int id = samples.below(200);
                if (samples.below(5) == 0) {
                    entries.remove(key(id));
                    sets.forEach(set -> set.remove(key(id)));
                } else {
                    entries.put(key(id), Map.entry(id, samples.thing()));
                    sets.forEach(set -> set.put(key(id), entries.get(key(id))));
                }
            }
            Predicate<Integer, Thing> predicate = samples.predicate(samples.below(3));
            Filter filter = Filter.of(predicate);
            Set<Bytes> scanned = new HashSet<>(entries.keySet());
            scanned.removeIf(key -> !filter.test(entries.get(key)));
            for (int i = 0; i < sets.size(); i++) {
                IndexSet.Matches matches = sets.get(i).match(Conditions.of(predicate), entries.size());
                if (matches != null) {
                    List<Bytes> keys =
                            matches.rows().stream().map(IndexSet.Row::key).toList();
                    assertThat(keys.size() == scanned.size() && scanned.equals(new HashSet<>(keys)))
                            .as("round %d, keys of indexes %d: %s", round, i, predicate)
                            .isTrue();
                    matched[i] += scanned.isEmpty() ? 0 : 1;
                }
                Collection<Bytes> proposed = propose(sets.get(i), predicate);
                if (proposed != null) {
                    Set<Bytes> distinct = new HashSet<>(proposed);
                    boolean right = distinct.size() == proposed.size()
                            && distinct.containsAll(scanned)
                            && entries.keySet().containsAll(distinct);
                    assertThat(right)
                            .as("round %d, indexes %d: %s", round, i, predicate)
                            .isTrue();
                    narrowed[i] += !scanned.isEmpty() && proposed.size() < entries.size() / 2 ? 1 : 0;
                }
            }
        }
        assertThat(narrowed).as("answers that each set of indexes narrowed").doesNotContain(0);
        assertThat(List.of(matched[0], matched[1], matched[3]))
                .as("answers from index keys alone")
                .doesNotContain(0);
    }

    @Test
    void theMostSelectiveIndexIsChosen() {
        IndexSet set = items(new IndexConfig(HASH, "active"), new IndexConfig(SORTED, "price"));

        assertThat(propose(set, Predicates.sql("active AND price > 10 AND price <= 13")))
                .hasSize(3);
        assertThat(set.definitions()).extracting(IndexDefinition::queryCount).containsExactly(0L, 1L);
        assertThat(propose(set, Predicates.sql("active AND price > 10"))).hasSize(50);
    }

    @Test
    void aSortedCompositeIndexServesItsLeadingAttributesAndOneRange() {
        IndexSet set = items(new IndexConfig(SORTED, "active", "price", "name"));

        assertThat(propose(set, Predicates.sql("active"))).hasSize(50);
        assertThat(propose(set, Predicates.sql("active AND price > 10 AND price < 16")))
                .hasSize(2);
        assertThat(propose(set, Predicates.sql("active AND price = 10 AND name LIKE 'item%'")))
                .hasSize(1);
        assertThat(propose(set, Predicates.sql("price = 10"))).isNull();
    }

    @Test
    void aPrefixUsesASortedIndex() {
        assertThat(propose(items(new IndexConfig(SORTED, "name")), Predicates.like("name", "item7%")))
                .hasSize(11);
    }

    @Test
    void anUnknownAttributeIsLeftToAScanEvenWhenTheIndexFindsNothing() {
        assertThat(propose(items(new IndexConfig(HASH, "price")), Predicates.sql("price = -1 AND nmae = x")))
                .isNull();
    }

    @Test
    void anEntryThatCannotBeIndexedIsAlwaysProposed() {
        IndexSet set = items(new IndexConfig(HASH, "price"));
        set.put(key(-1), Map.entry(-1, new Auction(List.of())));

        assertThat(propose(set, Predicates.equal("price", 3))).containsExactlyInAnyOrder(key(3), key(-1));
    }

    @Test
    void aChangeThatAnErrorBrokeOffLeavesEverySearchToAScan() {
        IndexSet set = items(new IndexConfig(HASH, "price"));

        assertThatThrownBy(() -> set.put(key(3), Map.entry(3, new Exhausting(true))))
                .isInstanceOf(OutOfMemoryError.class);
        set.put(key(4), Map.entry(4, new Item(true, 3, "later")));

        assertThat(propose(set, Predicates.equal("price", 3))).isNull();
        assertThat(set.needsRebuilding()).isTrue();
    }

    private static IndexSet items(IndexConfig... configs) {
        IndexSet set = indexes(Stream.of(configs));
        for (int i = 0; i < 100; i++) {
            set.put(key(i), Map.entry(i, new Item(i % 2 == 0, i, "item" + i)));
        }
        return set;
    }

    private static Collection<Bytes> propose(IndexSet set, Predicate<?, ?> predicate) {
        return set.propose(new Search(Conditions.of(predicate), set.definitions(), Extractors.NONE));
    }

    private static IndexSet single(IndexType type) {
        return indexes(Samples.ATTRIBUTES.stream().map(attribute -> new IndexConfig(type, attribute)));
    }

    private static IndexSet composite(IndexType type) {
        List<IndexConfig> configs = new ArrayList<>();
        for (String second : List.of("number", "text", "extras.mixed")) {
            configs.add(new IndexConfig(type, "colour", second));
        }
        configs.add(new IndexConfig(type, "extras.mixed", "text", "number"));
        return indexes(configs.stream());
    }

    private static IndexSet indexes(Stream<IndexConfig> configs) {
        return new IndexSet(configs.map(config -> new IndexDefinition(config, Extractors.NONE))
                .toList());
    }

    private static Bytes key(int id) {
        return new Out().writeInt(id).toBytes();
    }
}
