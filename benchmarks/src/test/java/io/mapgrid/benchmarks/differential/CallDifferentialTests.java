package io.mapgrid.benchmarks.differential;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Makes the same random calls on MapGrid and on Hazelcast, and compares results, contents, store calls and events.
 * Each exception made here is a known difference, listed in docs/from-hazelcast.md. {@code -Ddifferential.seed} and
 * {@code -Ddifferential.steps} give other and longer runs.
 */
@Tag("slow")
class CallDifferentialTests {

    private static final long SEED = Long.getLong("differential.seed", 1);
    private static final int STEPS = Integer.getInteger("differential.steps", 700);

    /** The rows of the migration page that the exceptions in this class stand for. */
    private static final List<String> KNOWN = List.of(
            "`tryPut` or `setAll` over an entry",
            "The event of a `delete`",
            "A write that has to load the old value",
            "`evict` by the holder of the key's lock",
            "`setTtl` with a store",
            "`remove(key, value)` of a row that is not in memory",
            "`compute`, `merge` of an absent key");

    /** Values whose events Hazelcast calls additions even when they are updates. */
    private final Set<String> writtenBlindly = new HashSet<>();

    @ParameterizedTest
    @ValueSource(strings = {"plain", Side.STORED})
    void sameCallsHaveTheSameEffects(String name) {
        Subject ours = Subject.of(Products.MAPGRID, name);
        Subject theirs = Subject.of(Products.HAZELCAST, name);
        KNOWN.forEach(Comparisons::assertListed);
        Random random = new Random(SEED);
        Map<Integer, String> contents = Map.of();
        for (int number = 0; number < STEPS; number++) {
            Step step = Step.random(random, number, contents);
            if (isKnownToDiffer(step, theirs, contents)) {
                continue;
            }
            if (step.name().equals("tryPut") || step.name().equals("setAll")) {
                writtenBlindly.add(step.value());
            }
            String where = step + " on " + contents;

            assertThat(step.applyTo(ours)).as("result of %s", where).isEqualTo(step.applyTo(theirs));
            assertThat(ours.store.takeCalls())
                    .as("store calls of %s", where)
                    .isEqualTo(expectedStoreCalls(step, theirs.store.takeCalls()));
            contents = contentsOf(theirs);
            assertThat(contentsOf(ours)).as("contents after %s", where).isEqualTo(contents);
        }
        assertThat(ours.store.rows()).isEqualTo(theirs.store.rows());

        for (int key = 0; key < Step.KEYS; key++) {
            assertSameEvents(key, ours, theirs);
        }
        await().pollDelay(Duration.ZERO)
                .atMost(Duration.ofMinutes(1))
                .untilAsserted(() -> assertThat(ours.events(Subject.WHOLE_MAP))
                        .isNotEmpty()
                        .containsExactlyInAnyOrderElementsOf(theirs.events(Subject.WHOLE_MAP)));
    }

    private static boolean isKnownToDiffer(Step step, Subject theirs, Map<Integer, String> contents) {
        return switch (step.name()) {
            // Hazelcast lets the holder of a lock evict the entry.
            case "evict" -> theirs.map.isLocked(step.key());
            // Hazelcast deletes a row that is not in memory even if its value is another.
            case "remove if equal" ->
                !contents.containsKey(step.key()) && theirs.store.rows().containsKey(step.key());
            default -> false;
        };
    }

    /** Hazelcast repeats some calls, and stores the unchanged value when only its time to live changes. */
    private static List<String> expectedStoreCalls(Step step, List<String> theirs) {
        return theirs.stream()
                .distinct()
                .filter(call -> !(step.name().equals("setTtl") && call.startsWith("store")))
                .toList();
    }

    private void assertSameEvents(int key, Subject ours, Subject theirs) {
        for (Subject subject : List.of(ours, theirs)) {
            subject.map.put(key, "last");
            await().pollDelay(Duration.ZERO)
                    .pollInterval(Duration.ofMillis(5))
                    .atMost(Duration.ofMinutes(1))
                    .until(() -> subject.events(key).stream().anyMatch(event -> event.endsWith("last")));
        }
        assertThat(changes(ours.events(key))).as("events of key %d", key).isEqualTo(changes(theirs.events(key)));
        // MapGrid also announces a load that a write needed.
        assertThat(ours.events(key))
                .containsAll(theirs.events(key).stream()
                        .filter(event -> event.startsWith("loaded"))
                        .toList());
    }

    /** Without loads, and without the old value of a removal, which Hazelcast leaves out for {@code delete}. */
    private List<String> changes(List<String> events) {
        return events.stream()
                .filter(event -> !event.startsWith("loaded"))
                .map(event -> {
                    String value = event.substring(event.lastIndexOf(' ') + 1);
                    if (writtenBlindly.contains(value)) {
                        return "written " + value;
                    }
                    return event.startsWith("removed") ? "removed" : event;
                })
                .toList();
    }

    private static Map<Integer, String> contentsOf(Subject subject) {
        Map<Integer, String> contents = new TreeMap<>();
        subject.map.entrySet().forEach(entry -> contents.put(entry.getKey(), entry.getValue()));
        return contents;
    }
}
