package io.mapgrid.behaviour;

import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Timeout.ThreadMode.SEPARATE_THREAD;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.config.InMemoryFormat;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Random calls through random members, with moves of the clock and changes of membership, against a plain model. */
@Timeout(value = 120, threadMode = SEPARATE_THREAD)
class ModelTests {

    private static final int STEPS = 1500;
    private static final int KEYS = 12;

    // The clocks move by whole hours and every span ends on a half hour, so the time that the test takes decides
    // nothing.
    private static final long DEFAULT_TTL = 330;
    private static final long DEFAULT_IDLE = 210;
    private static final long[] SPANS = {-1, 0, 30, 90, 150};

    /** Times are minutes, and a span of 0 is none. */
    private record Row(String value, long written, long used, long ttl, long idle) {

        boolean expiredAt(long now) {
            return (ttl > 0 && now >= written + ttl) || (idle > 0 && now >= used + idle);
        }
    }

    private final Map<Integer, Row> model = new HashMap<>();
    private long now;

    @ParameterizedTest(name = "seed {0}, {1}")
    @CsvSource({"1, BINARY", "2, OBJECT", "3, NATIVE"})
    void theMapAgreesWithTheModel(long seed, InMemoryFormat format) {
        Random random = new Random(seed);
        try (TestCluster cluster = TestCluster.of(
                2,
                grid -> grid.partitionCount(7)
                        .map(
                                "model",
                                map -> map.inMemoryFormat(format)
                                        .timeToLive(Duration.ofMinutes(DEFAULT_TTL))
                                        .maxIdle(Duration.ofMinutes(DEFAULT_IDLE))))) {
            List<String> trail = new ArrayList<>();
            for (int step = 1; step <= STEPS; step++) {
                if (step % 400 == 0) {
                    Grid added = cluster.addMember();
                    cluster.awaitSafe();
                    cluster.stop(cluster.members().stream()
                            .filter(member -> !member.equals(added))
                            .findFirst()
                            .orElseThrow());
                    trail.add("replace a member");
                }
                if (random.nextInt(25) == 0) {
                    cluster.advance(Duration.ofHours(1));
                    now += 60;
                    model.values().removeIf(row -> row.expiredAt(now));
                    trail.add("an hour passes");
                }
                GridMap<Integer, String> map =
                        cluster.members().get(random.nextInt(2)).getMap("model");
                try {
                    step(map, random, trail);
                } catch (AssertionError e) {
                    throw new AssertionError(
                            "step " + step + ", after " + trail.subList(Math.max(0, trail.size() - 60), trail.size()),
                            e);
                }
            }
        }
    }

    private enum Operation {
        GET,
        GET_ALL,
        PUT,
        SET,
        PUT_WITH_SPANS,
        PUT_IF_ABSENT,
        REPLACE,
        REPLACE_EXPECTED,
        SET_ALL,
        SET_TTL,
        MERGE,
        PROCESS,
        REMOVE,
        REMOVE_EXPECTED,
        DELETE,
        EVICT,
        SCAN
    }

    private void step(GridMap<Integer, String> map, Random random, List<String> trail) {
        Operation operation = Operation.values()[random.nextInt(Operation.values().length)];
        int key = random.nextInt(KEYS);
        int other = (key + 1) % KEYS;
        String value = "v" + random.nextInt(3);
        String expected = "v" + random.nextInt(3);
        long ttl = SPANS[random.nextInt(SPANS.length)];
        long idle = SPANS[random.nextInt(SPANS.length)];
        String old = model.containsKey(key) ? model.get(key).value() : null;
        trail.add(operation + " " + key);
        switch (operation) {
            case GET -> assertThat(map.get(key)).isEqualTo(read(key));
            case GET_ALL -> {
                Map<Integer, String> found = map.getAll(Set.of(key, other));
                assertThat(found.get(key)).isEqualTo(read(key));
                assertThat(found.get(other)).isEqualTo(read(other));
            }
            case PUT -> {
                assertThat(map.put(key, value)).isEqualTo(old);
                write(key, value);
            }
            case SET -> {
                map.set(key, value);
                write(key, value);
            }
            case PUT_WITH_SPANS -> {
                assertThat(map.put(key, value, ttl, MINUTES, idle, MINUTES)).isEqualTo(old);
                model.put(key, new Row(value, now, now, ttl < 0 ? DEFAULT_TTL : ttl, idle < 0 ? DEFAULT_IDLE : idle));
            }
            case PUT_IF_ABSENT -> {
                assertThat(map.putIfAbsent(key, value)).isEqualTo(old);
                settle(map, key, old == null, value);
            }
            case REPLACE -> {
                assertThat(map.replace(key, value)).isEqualTo(old);
                settle(map, key, old != null, value);
            }
            case REPLACE_EXPECTED -> {
                assertThat(map.replace(key, expected, value)).isEqualTo(expected.equals(old));
                settle(map, key, expected.equals(old), value);
            }
            case SET_ALL -> {
                map.setAll(Map.of(key, value, other, value));
                write(key, value);
                write(other, value);
            }
            case SET_TTL -> {
                assertThat(map.setTtl(key, ttl, MINUTES)).isEqualTo(old != null);
                model.computeIfPresent(
                        key, (same, row) -> new Row(old, now, now, ttl < 0 ? DEFAULT_TTL : ttl, row.idle()));
            }
            case MERGE -> {
                String merged = value.equals(old) ? null : value;
                assertThat(map.merge(key, value, (held, given) -> held.equals(given) ? null : given))
                        .isEqualTo(merged);
                write(key, merged);
            }
            case PROCESS -> {
                assertThat(map.<String>executeOnKey(key, entry -> entry.setValue(value)))
                        .isEqualTo(old);
                write(key, value);
            }
            case REMOVE -> {
                assertThat(map.remove(key)).isEqualTo(old);
                write(key, null);
            }
            case REMOVE_EXPECTED -> {
                assertThat(map.remove(key, expected)).isEqualTo(expected.equals(old));
                settle(map, key, expected.equals(old), null);
            }
            case DELETE -> {
                map.delete(key);
                write(key, null);
            }
            case EVICT -> {
                assertThat(map.evict(key)).isEqualTo(old != null);
                write(key, null);
            }
            case SCAN -> {
                assertThat(map.size()).isEqualTo(model.size());
                assertThat(map.entrySet())
                        .containsExactlyInAnyOrderElementsOf(model.entrySet().stream()
                                .map(row ->
                                        Map.entry(row.getKey(), row.getValue().value()))
                                .toList());
            }
        }
    }

    /** Whether a conditional write that did nothing restarts the idle time is left open, so a read follows it. */
    private void settle(GridMap<Integer, String> map, int key, boolean written, String value) {
        if (written) {
            write(key, value);
        } else {
            assertThat(map.get(key)).isEqualTo(read(key));
        }
    }

    private String read(int key) {
        Row row = model.computeIfPresent(
                key, (same, old) -> new Row(old.value(), old.written(), now, old.ttl(), old.idle()));
        return row == null ? null : row.value();
    }

    private void write(int key, String value) {
        if (value == null) {
            model.remove(key);
        } else {
            Row old = model.get(key);
            model.put(
                    key,
                    new Row(
                            value,
                            now,
                            now,
                            old == null ? DEFAULT_TTL : old.ttl(),
                            old == null ? DEFAULT_IDLE : old.idle()));
        }
    }
}
