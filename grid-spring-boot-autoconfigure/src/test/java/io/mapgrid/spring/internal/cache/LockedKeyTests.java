package io.mapgrid.spring.internal.cache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

import io.mapgrid.CallTimeoutException;
import io.mapgrid.GridMap;
import io.mapgrid.ReachedMaxSizeException;
import io.mapgrid.config.GridConfig;
import io.mapgrid.config.LimitsConfig;
import io.mapgrid.config.Serializer;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** A cache call must never wait for something that waits for its caller's lock. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class LockedKeyTests {

    private static final Duration PATIENCE = Duration.ofSeconds(30);

    private volatile Runnable whileEncoding = () -> {};

    private final TestCluster cluster =
            TestCluster.of(2, config -> config.serialization(serialization -> serialization.serializer(new Quotes())));
    private final MapCache cache = new MapCache("quotes", GridSpi.of(cluster.member(0)), true);
    private final GridMap<Object, Object> map = cluster.member(0).getMap("quotes");

    /** Owned elsewhere, so that its answers come on another thread. */
    private final int key = cluster.keyOwnedBy("quotes", cluster.member(1));

    @AfterEach
    void close() {
        cluster.close();
    }

    @Test
    void loaderThatHoldsTheLockTakesBackAWriteThatAnEvictionOvertook() {
        GridMap<Object, Object> claims = cluster.member(1).getMap(GridSpi.RESERVED_MAP_PREFIX + "loads.quotes");
        FutureTask<Boolean> eviction = new FutureTask<>(() -> cache.evictIfPresent(key));
        whileEncoding = () -> {
            assertThat(claims.containsKey(key)).isTrue();
            new Thread(eviction).start();
            await().atMost(PATIENCE).until(() -> !claims.containsKey(key));
        };

        assertThat(cache.get(key, () -> lockedAnd(new Quote(true)))).isEqualTo(new Quote(true));

        assertThat(map.get(key)).isNull();
        map.unlock(key);
        assertThat(eviction).succeedsWithin(PATIENCE);
    }

    @Test
    void loaderThatHoldsTheLockReplacesAnUnreadableEntry() {
        // The first write of a class must be readable.
        cache.put(key, new Quote(true));
        cache.put(key, new Quote(false));

        cache.get(key, () -> lockedAnd(new Quote(true)));

        assertThat(map.get(key)).isEqualTo(new Quote(true));
    }

    @Test
    void holderOfTheLockDoesNotWaitForALoadThatWaitsForTheLock() {
        map.lock(key);
        CompletableFuture<Boolean> loading = new CompletableFuture<>();
        FutureTask<String> other = new FutureTask<>(() -> cache.get(key, () -> {
            loading.complete(true);
            return "theirs";
        }));
        new Thread(other).start();
        loading.join();

        assertThat(cache.get(key, () -> "own")).isEqualTo("own");

        map.unlock(key);
        assertThat(other).succeedsWithin(PATIENCE).isEqualTo("theirs");
        assertThat(map.get(key)).isEqualTo("own");
    }

    @Test
    void holderOfTheLockCanWaitForItsOwnFuture() {
        map.lock(key);
        CompletableFuture<String> later = new CompletableFuture<>();

        CompletableFuture<String> result = cache.retrieve(key, () -> later);
        new Thread(() -> later.complete("late")).start();

        assertThat(result).succeedsWithin(PATIENCE).isEqualTo("late");
        assertThat(cache.retrieve(key, () -> CompletableFuture.completedFuture("at once")))
                .isCompletedWithValue("at once");
        assertThat(map.get(key)).isEqualTo("at once");
    }

    @Test
    void holderOfTheLockDoesNotWaitForADeferredWriteThatWaitsForTheLock() {
        map.lock(key);
        onEventLoop(() -> cache.put(key, "deferred"));

        cache.put(key, "own");
        assertThat(cache.get(key, String.class)).isEqualTo("own");

        map.unlock(key);
        assertThat(cache.get(key, String.class)).isEqualTo("deferred");
    }

    @Test
    void deferredWritesThatAreHeldUpAreLimitedInNumberAndInHowLongTheyAreAwaited() {
        LimitsConfig limits = GridConfig.builder()
                .limits(to -> to.callsInFlight(3).callTimeout(Duration.ofMillis(200)))
                .build()
                .limits();
        DeferredWrites writes = new DeferredWrites("quotes", limits, any -> false);
        CompletableFuture<Boolean> unlocked = new CompletableFuture<>();
        AtomicInteger written = new AtomicInteger();
        Runnable write = () -> onEventLoop(() -> writes.write(key, () -> {
            unlocked.join();
            written.incrementAndGet();
        }));
        IntStream.range(0, 3).forEach(each -> write.run());

        assertThatExceptionOfType(ReachedMaxSizeException.class)
                .isThrownBy(write::run)
                .withMessageContainingAll("quotes", "grid.limits.calls-in-flight");
        assertThatExceptionOfType(CallTimeoutException.class)
                .isThrownBy(() -> writes.await(DeferredWrites.ALL))
                .withMessageContainingAll("quotes", "grid.limits.call-timeout");

        unlocked.complete(true);
        writes.before(key).join();
        write.run();
        writes.before(key).join();
        assertThat(written).hasValue(4);
    }

    private Quote lockedAnd(Quote result) {
        map.lock(key);
        return result;
    }

    private static void onEventLoop(Runnable call) {
        Mono.fromRunnable(call).subscribeOn(Schedulers.parallel()).block(PATIENCE);
    }

    record Quote(boolean readable) {}

    private final class Quotes implements Serializer<Quote> {

        @Override
        public Class<Quote> type() {
            return Quote.class;
        }

        /** For a load, this runs after it has found its claim intact, and before its write. */
        @Override
        public byte[] write(Quote quote) {
            whileEncoding.run();
            return new byte[quote.readable() ? 1 : 2];
        }

        @Override
        public Quote read(byte[] bytes) {
            if (bytes.length != 1) {
                throw new IllegalArgumentException("Written by another version");
            }
            return new Quote(true);
        }
    }
}
