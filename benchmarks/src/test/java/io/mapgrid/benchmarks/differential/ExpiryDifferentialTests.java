package io.mapgrid.benchmarks.differential;

import static io.mapgrid.benchmarks.differential.Comparisons.eventually;
import static io.mapgrid.benchmarks.differential.Comparisons.listed;
import static io.mapgrid.benchmarks.differential.Comparisons.same;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.Arrays;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.TestFactory;

/** Which lifetime each call leaves an entry with, and what happens at its end. */
@Tag("slow")
class ExpiryDifferentialTests {

    @TestFactory
    Stream<DynamicTest> lifetimes() {
        return Stream.of("plain", Side.SHORT_LIVED)
                .flatMap(settings -> Stream.of(
                        after(settings, "put", 1, "a"),
                        after(settings, "put", 1, "a", 50L, SECONDS),
                        after(settings, "put", 1, "a", 0L, SECONDS),
                        after(settings, "put", 1, "a", -1L, SECONDS),
                        after(settings, "set", 1, "a", 50L, SECONDS, 20L, SECONDS),
                        after(settings, "putIfAbsent", 1, "a", 50L, SECONDS),
                        after(settings, "putTransient", 1, "a", 50L, SECONDS),
                        after(settings, "putIfAbsent", 0, "b", 50L, SECONDS),
                        after(settings, "set", 0, "b", 50L, SECONDS),
                        after(settings, "set", 0, "b", 0L, SECONDS),
                        after(settings, "setTtl", 0, 50L, SECONDS),
                        after(settings, "setTtl", 0, 0L, SECONDS),
                        after(settings, "setTtl", 0, -1L, SECONDS),
                        after(settings, "setTtl", 1, 50L, SECONDS),
                        after(settings, "get", 0)));
    }

    @TestFactory
    Stream<DynamicTest> differences() {
        String kept = "A write without a time to live, over an entry that has its own";
        return Stream.of(
                listed(kept, "(a, (100, never))", "(a, (70, never))", lifetimeAfter(Side.SHORT_LIVED, "put", 0, "b")),
                listed(kept, "(a, (never, never))", "(a, (70, never))", lifetimeAfter("plain", "replace", 0, "b")),
                listed(
                        kept,
                        "(a, (never, never))",
                        "(a, (70, never))",
                        lifetimeAfter("plain", "executeOnKey", 0, new Edit(Edit.Kind.WRITE, "b"))),
                same("with reset-expiry-on-update", lifetimeAfter(Side.RESETTING, "put", 0, "b")),
                same(
                        "a processor with reset-expiry-on-update",
                        lifetimeAfter(Side.RESETTING, "executeOnKey", 0, new Edit(Edit.Kind.WRITE, "b"))),
                listed("Expiry", "1000", "1500", side -> {
                    Handle map = side.mapOf();
                    map.call("put", 0, "a", 3_601_500L, MILLISECONDS);
                    return (Long) map.get("getEntryView", 0).call("getTtl") - 3_600_000;
                }));
    }

    @TestFactory
    Stream<DynamicTest> theEnd() {
        return Stream.of(same("entries expire and rows stay", side -> {
            String name = side.newName(Side.STORED);
            Subject subject = Subject.of(side, name);
            Handle map = side.map(name, 1);
            map.call("put", 0, "lived", 2L, SECONDS);
            map.call("put", 1, "idled", 0L, SECONDS, 2L, SECONDS);
            map.call("put", 2, "stays");
            eventually(() -> subject.events(0).size() == 2 && subject.events(1).size() == 2);
            return new Object[] {
                subject.events(0), subject.events(1), map.call("keySet"), subject.store.rows(), map.call("get", 0)
            };
        }));
    }

    private static DynamicTest after(String settings, String method, Object... arguments) {
        return same(settings + ": " + method + Arrays.toString(arguments), lifetimeAfter(settings, method, arguments));
    }

    /** Key 0 starts with 70 seconds of its own, and key 1 is absent. */
    private static Function<Side, Object> lifetimeAfter(String settings, String method, Object... arguments) {
        return side -> {
            Handle map = side.map(side.newName(settings), 0);
            map.call("put", 0, "a", 70L, SECONDS);
            Object result = map.call(method, arguments);
            Handle view = map.get("getEntryView", arguments[0]);
            return new Object[] {
                result,
                view.target() == null
                        ? null
                        : new Object[] {seconds(view.call("getTtl")), seconds(view.call("getMaxIdle"))}
            };
        };
    }

    private static Object seconds(Object millis) {
        return millis.equals(Long.MAX_VALUE) ? "never" : (Object) ((Long) millis / 1000);
    }
}
