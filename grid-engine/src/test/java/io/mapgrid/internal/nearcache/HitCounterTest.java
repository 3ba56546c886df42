package io.mapgrid.internal.nearcache;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class HitCounterTest {

    @Test
    void countsExactlyWithMoreThreadsThanCells() {
        HitCounter counter = new HitCounter();
        Runnable count = () -> IntStream.range(0, 20_000).forEach(i -> counter.increment());

        List<CompletableFuture<Void>> threads = IntStream.range(0, 150)
                .mapToObj(i -> CompletableFuture.runAsync(count, task -> new Thread(task).start()))
                .toList();
        threads.forEach(CompletableFuture::join);

        assertThat(counter.sum()).isEqualTo(150 * 20_000);
    }
}
