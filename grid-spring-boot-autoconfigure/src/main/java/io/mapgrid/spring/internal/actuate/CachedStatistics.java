package io.mapgrid.spring.internal.actuate;

import io.mapgrid.spi.MemberStatistics;
import java.time.Duration;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Lets all the meters of a scrape share one count of the member's shards. */
final class CachedStatistics {

    static final Duration KEPT = Duration.ofMillis(500);

    private final Supplier<MemberStatistics> count;
    private final LongSupplier nanoTime;
    private @Nullable MemberStatistics statistics;
    private long countedAt;

    CachedStatistics(Supplier<MemberStatistics> count, LongSupplier nanoTime) {
        this.count = count;
        this.nanoTime = nanoTime;
    }

    synchronized MemberStatistics get() {
        if (statistics == null || nanoTime.getAsLong() - countedAt > KEPT.toNanos()) {
            statistics = count.get();
            countedAt = nanoTime.getAsLong();
        }
        return statistics;
    }

    synchronized void expire() {
        statistics = null;
    }
}
