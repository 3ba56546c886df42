package io.mapgrid.jcache.internal.hibernate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.config.GridConfig;
import io.mapgrid.spi.GridSpi;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.LocalDate;
import java.util.UUID;
import org.junit.jupiter.api.Test;

class GuardTests {

    @Test
    void aLockThatIsNeverReleasedTimesOutAsAWriteOfThatMoment() {
        try (Grid grid = Grid.start(GridConfig.defaults())) {
            LogicalClock clock = new LogicalClock(GridSpi.of(grid));
            Guard guard = new Guard("books", GridSpi.of(grid), clock, Duration.ofMillis(50));
            UUID lock = UUID.randomUUID();
            guard.lock(lock, 7);
            long before = clock.read();

            assertThat(guard.lastWrite(7, null)).isEqualTo(GuardState.LOCKED);
            await().until(() -> guard.lastWrite(7, null) != GuardState.LOCKED);

            assertThat(guard.lastWrite(7, null)).isGreaterThan(before);
            assertThat(guard.lastWrite(8, null)).isEqualTo(before);
            assertThat(guard.written(lock, 7, guard.tick())).isFalse();
        }
    }

    @Test
    void aWriteThatTheGuardNoLongerListsStillCounts() {
        GuardState state = GuardState.startingAt(0);
        for (long tick = 1; tick <= 1000; tick++) {
            state = state.withWrite(null, tick, tick);
        }

        assertThat(state.writes()).hasSizeLessThan(100);
        for (long tick = 1; tick <= 1000; tick++) {
            assertThat(state.lastWrite(tick, null)).isGreaterThanOrEqualTo(tick);
        }
    }

    @Test
    void idsThatHibernateTakesForEqualAreOneKey() {
        RegionKey one = RegionKey.of(
                "Book", null, new Object[] {new BigDecimal("1.50"), new java.sql.Timestamp(5), new byte[] {1}});
        RegionKey other =
                RegionKey.of("Book", null, new Object[] {new BigDecimal("1.5"), new java.sql.Date(5), new byte[] {1}});

        assertThat(one.parts()).isEqualTo(other.parts());
        assertThat(RegionKey.of("Book", "a", 1L).parts())
                .isNotEqualTo(RegionKey.of("Book", "b", 1L).parts());
    }

    @Test
    void aClassThatIsNotAllowedIsNeitherWrittenNorRead() {
        EntrySerializer strict = new EntrySerializer(GridConfig.defaults());
        EntrySerializer lenient = new EntrySerializer(GridConfig.builder()
                .serialization(types -> types.allowedPackage("domain"))
                .build());
        Object[] state = {new domain.Identifier("x"), LocalDate.of(2020, 1, 1), BigDecimal.ONE, UUID.randomUUID()};

        assertThat(strict.write("books", state)).isNull();
        assertThat(strict.read("books", lenient.write("books", state))).isNull();
        assertThat(lenient.read("books", lenient.write("books", state))).isEqualTo(state);
    }
}
