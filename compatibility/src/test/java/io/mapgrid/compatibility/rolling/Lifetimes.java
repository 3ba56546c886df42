package io.mapgrid.compatibility.rolling;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mapgrid.EntryView;
import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.assertj.core.api.Assertions;

/** Entries keep their expiration times as they move, and expire when those come. */
final class Lifetimes implements Invariant {

    /** Has a time to live of its own. */
    static final String MAP = "expiring";

    /** An entry's view converts the time from a monotonic clock. A lifetime that began again is off by far more. */
    private static final long TOLERANCE_MILLIS = 3000;

    private final Map<String, Long> expirations = new HashMap<>();
    private final Set<String> shortLived = new HashSet<>();

    @Override
    public void joined(int slot, MemberProcess member) {
        for (int i = 0; i < 10; i++) {
            String key = member + "/" + i;
            expirations.putAll(member.call(grid -> {
                GridMap<String, String> map = grid.getMap(MAP);
                map.set(key + "/default", "a");
                map.set(key + "/own", "b", 2, TimeUnit.HOURS);
                map.set(key + "/never", "c", 0, TimeUnit.SECONDS);
                map.set(key + "/short", "d", 200, TimeUnit.MILLISECONDS);
                return expirations(grid, List.of(key + "/default", key + "/own", key + "/never"));
            }));
            assertThat(expirations.get(key + "/default")).isLessThan(expirations.get(key + "/own"));
            assertThat(expirations.get(key + "/own")).isLessThan(expirations.get(key + "/never"));
            shortLived.add(key + "/short");
        }
    }

    @Override
    public void verify(List<MemberProcess> members) {
        List<String> keys = List.copyOf(expirations.keySet());
        Set<String> expired = Set.copyOf(shortLived);
        for (MemberProcess member : members) {
            Map<String, Long> found = member.call(grid -> expirations(grid, keys));
            expirations.forEach((key, time) -> assertThat(found.get(key))
                    .as("when %s expires, on %s", key, member)
                    .isCloseTo(time, Assertions.within(TOLERANCE_MILLIS)));
            member.run(grid -> await().atMost(Duration.ofSeconds(30))
                    .pollDelay(Duration.ZERO)
                    .untilAsserted(
                            () -> assertThat(grid.<String, String>getMap(MAP).getAll(expired))
                                    .isEmpty()));
        }
    }

    private static Map<String, Long> expirations(Grid grid, List<String> keys) {
        return keys.stream()
                .map(grid.<String, String>getMap(MAP)::getEntryView)
                .filter(Objects::nonNull)
                .collect(Collectors.toMap(EntryView::getKey, EntryView::getExpirationTime));
    }
}
