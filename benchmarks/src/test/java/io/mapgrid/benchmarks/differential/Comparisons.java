package io.mapgrid.benchmarks.differential;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.awaitility.core.ConditionTimeoutException;
import org.junit.jupiter.api.DynamicTest;

/** Runs one script on both products. They must agree, unless the migration page lists the difference. */
final class Comparisons {

    static final String FAILS = "fails";

    private static final Path PAGE = Path.of("..", "docs", "from-hazelcast.md");

    private Comparisons() {}

    static DynamicTest same(String name, Function<Side, Object> script) {
        return dynamicTest(name, () -> {
            String theirs = outcome(script, Products.HAZELCAST);
            String ours = outcome(script, Products.MAPGRID);
            assertThat(ours)
                    .withFailMessage("%s: Hazelcast %s, MapGrid %s", name, theirs, ours)
                    .isEqualTo(theirs);
        });
    }

    /** @param subject the first cell of the page's row that describes the difference */
    static DynamicTest listed(String subject, String hazelcast, String mapGrid, Function<Side, Object> script) {
        return dynamicTest(subject, () -> {
            assertThat(mapGrid).isNotEqualTo(hazelcast);
            String theirs = outcome(script, Products.HAZELCAST);
            String ours = outcome(script, Products.MAPGRID);
            assertThat(List.of(theirs, ours))
                    .withFailMessage("%s: Hazelcast %s, MapGrid %s", subject, theirs, ours)
                    .containsExactly(hazelcast, mapGrid);
            assertListed(subject);
        });
    }

    static void assertListed(String subject) {
        try {
            assertThat(Files.readAllLines(PAGE))
                    .withFailMessage("%s has no row for '%s'", PAGE, subject)
                    .anyMatch(line -> line.startsWith("| " + subject + " |"));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** For a query whose failure has a class of each product's own choosing. */
    static Object orFails(Supplier<Object> query) {
        try {
            return query.get();
        } catch (RuntimeException e) {
            assertListed("The class of a query's failure");
            return FAILS;
        }
    }

    /** Waits for what happens in the background. A wait in vain fails the test, and is no outcome to compare. */
    static void eventually(Callable<Boolean> condition) {
        await().pollInSameThread()
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(10))
                .atMost(Duration.ofMinutes(1))
                .until(condition);
    }

    private static String outcome(Function<Side, Object> script, Side side) {
        try {
            return text(script.apply(side));
        } catch (ConditionTimeoutException e) {
            throw e;
        } catch (RuntimeException e) {
            return e.getClass().getSimpleName();
        }
    }

    /** Only an array keeps its order. */
    static String text(Object result) {
        if (result instanceof Object[] steps) {
            return Stream.of(steps).map(Comparisons::text).collect(Collectors.joining(", ", "(", ")"));
        }
        if (result instanceof Map<?, ?> map) {
            return text(map.entrySet());
        }
        if (result instanceof Collection<?> all) {
            return all.stream().map(Comparisons::text).sorted().toList().toString();
        }
        return result instanceof Map.Entry<?, ?> entry
                ? text(entry.getKey()) + "=" + text(entry.getValue())
                : String.valueOf(result);
    }
}
