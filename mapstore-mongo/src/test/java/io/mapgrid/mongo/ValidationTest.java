package io.mapgrid.mongo;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.MapStoreException;
import io.mapgrid.config.GridConfig;
import io.mapgrid.store.MapStore;
import io.mapgrid.store.ValidatingStore;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.bson.Document;
import org.junit.jupiter.api.Test;
import org.springframework.dao.DataAccessException;

/** What a document can never hold is refused at the write, also when the store is written behind. */
class ValidationTest extends MongoFixture {

    record Note(String text, BigDecimal amount, Instant at, Map<String, Object> more) {}

    record Slot(String room, Instant start) {}

    private static Grid writingBehind(MapStore<Object, Object> store) {
        return Grid.start(GridConfig.builder()
                .serialization(s -> s.allowedPackages(List.of("io.mapgrid.mongo")))
                .map("notes", m -> m.mapStore(s -> s.implementation(store).writeDelay(Duration.ofHours(1))))
                .build());
    }

    @Test
    void theWriterHearsOfAValueThatCouldNeverBeStored() {
        Map<String, Object> refused = Map.of(
                "Decimal128", new Note(null, new BigDecimal("1".repeat(35)), null, null),
                "surrogate", new Note("\ud83d", null, null, null),
                "null character", new Note(null, null, null, Map.of("a\0", 1)),
                "Cannot write", new Note(null, null, Instant.MAX, null),
                "expected", "not a note");
        try (Grid grid = writingBehind(store(builder().type(Note.class)))) {
            GridMap<Object, Object> notes = grid.getMap("notes");

            refused.forEach((reason, value) -> assertThatThrownBy(() -> notes.set(1, value))
                    .isInstanceOf(MapStoreException.class)
                    .hasMessageContaining(reason));
            notes.set(2, new Note("\ud83d\ude00", BigDecimal.ONE, Instant.now(), Map.of()));
            notes.flush();

            assertThat(notes.keySet()).containsExactly(2);
            assertThat(raw().countDocuments()).isEqualTo(1);
        }
    }

    @Test
    void aDocumentThatCannotBeReadFailsOnlyItsOwnKey() {
        raw().insertMany(List.of(
                new Document("_id", 1).append("text", "fine"), new Document("_id", 2).append("amount", "no number")));
        try (Grid grid = writingBehind(store(builder().type(Note.class)))) {
            GridMap<Object, Object> notes = grid.getMap("notes");

            assertThat(notes.keySet()).containsExactly(1);
            assertThatThrownBy(() -> notes.get(2)).hasMessageContaining("Cannot read the document");
            assertThatThrownBy(() -> notes.getAll(Set.of(1, 2))).hasMessageContaining("Cannot read the document");
        }
    }

    @Test
    void aKeyThatWouldShareItsIdWithAnotherIsRefused() {
        Instant start = Instant.parse("2024-01-01T00:00:00.001Z");
        try (Grid grid = writingBehind(
                store(builder().type(String.class).keyType(Slot.class).expiryField("until")))) {
            GridMap<Object, Object> notes = grid.getMap("notes");

            notes.set(new Slot("a", start), "kept");
            assertThatThrownBy(() -> notes.set(new Slot("a", start.plusNanos(1)), "other"))
                    .hasMessageContaining("only milliseconds");
        }
    }

    @Test
    @SuppressWarnings("unchecked")
    void theLimitsOnSizeAndDepthAreTheServers() {
        assumeTrue(isRealServer());
        var store = store(builder());
        var validating = (ValidatingStore<Object, Object>) store;
        Document deepest = new Document("n", 1);
        for (int level = 1; level < BsonLimits.DEEPEST_DOCUMENT; level++) {
            deepest = new Document("n", deepest);
        }
        Document deeper = new Document("n", deepest);

        validating.validate(1, deepest);
        store.store(1, deepest);
        assertThatThrownBy(() -> validating.validate(1, deeper)).hasMessageContaining("levels deep");
        assertThatThrownBy(() -> store.store(1, deeper)).isInstanceOf(DataAccessException.class);
        assertThatThrownBy(() -> validating.validate(1, new Document("n", new byte[16 << 20])))
                .hasMessageContaining("16 MiB");
    }
}
