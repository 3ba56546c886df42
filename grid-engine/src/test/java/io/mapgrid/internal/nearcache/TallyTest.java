package io.mapgrid.internal.nearcache;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.internal.events.Tally;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class TallyTest {

    @Test
    void countsExactlyWithMoreThreadsThanCells() {
        Tally tally = new Tally();
        Runnable count = () -> IntStream.range(0, 20_000).forEach(i -> tally.increment());

        List<CompletableFuture<Void>> threads = IntStream.range(0, 150)
                .mapToObj(i -> CompletableFuture.runAsync(count, task -> new Thread(task).start()))
                .toList();
        threads.forEach(CompletableFuture::join);

        assertThat(tally.sum()).isEqualTo(150 * 20_000);
    }
}
